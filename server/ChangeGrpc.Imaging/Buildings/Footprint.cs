using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>A region that may be a roof, with its holes filled, since chimneys and skylights are part of it.</summary>
public sealed class Footprint
{
    /// <summary>How far beyond its patch it has pixels, its rim and its drawn corners.</summary>
    public const int Margin = 3;

    /// <summary>The rectangularity from which it is drawn as a rectangle.</summary>
    private const float Rectangular = 0.85f;

    private const byte Hole = 0, Inside = 1, Outside = 2;

    private readonly byte[] cells;
    private readonly int left, top, width;
    private readonly bool isGrown;

    /// <param name="grows">By a pixel all round, as a region must that stops short of its edges.</param>
    public Footprint(Patch patch, EnclosingBox box, bool grows)
    {
        (Bounds, Box, isGrown) = (Rectangle.Inflate(patch.Bounds, Margin, Margin), box, grows);
        (left, top, width) = (Bounds.X, Bounds.Y, Bounds.Width);
        cells = new byte[width * Bounds.Height];
        foreach (var run in patch.Runs)
        {
            cells.AsSpan(Place(run.Left, run.Y), run.Length).Fill(Inside);
        }

        FillHoles();

        // Pick's theorem gives the area within the centres of the border's pixels, which is what the box encloses.
        Area = cells.AsSpan().Count(Inside);
        Rectangularity = Math.Min(1, (Area - CountBorder() / 2f - 1) / Math.Max(box.Area, 1));
        if (grows)
        {
            FindRim().ForEach(pixel => cells[Place(pixel.X, pixel.Y)] = Inside);
            Area = cells.AsSpan().Count(Inside);
        }
    }

    /// <summary>With the margin.</summary>
    public Rectangle Bounds { get; }

    public EnclosingBox Box { get; }

    public int Area { get; }

    /// <summary>In pixels, across its box.</summary>
    public float Width => Math.Min(Box.Sides.X, Box.Sides.Y) + (isGrown ? 3 : 1);

    /// <summary>The share of its box that it fills.</summary>
    public float Rectangularity { get; }

    /// <summary>For a pixel within the bounds.</summary>
    public bool Holds(int x, int y) => cells[Place(x, y)] == Inside;

    /// <summary>The pixels on both sides of its outline.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Point> FindRim()
    {
        List<Point> rim = [];
        for (int at = width + 1; at < cells.Length - width - 1; at++)
        {
            int around = cells[at - width - 1] | cells[at - width] | cells[at - width + 1] | cells[at - 1] | cells[at]
                | cells[at + 1] | cells[at + width - 1] | cells[at + width] | cells[at + width + 1];
            if (around == (Inside | Outside))
            {
                rim.Add(new Point(left + at % width, top + at / width));
            }
        }

        return rim;
    }

    /// <summary>Its pixels, thinned evenly to about so many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Point> Sample(int most)
    {
        List<Point> pixels = [];
        for (int at = 0, seen = 0, step = Math.Max(1, Area / most); at < cells.Length; at++)
        {
            if (cells[at] == Inside && seen++ % step == 0)
            {
                pixels.Add(new Point(left + at % width, top + at / width));
            }
        }

        return pixels;
    }

    /// <summary>Raises a plane to a value under it, or under its box if it nearly fills that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(Plane<float> plane, float value)
    {
        // The box gives up on every side what the region lacks of it, and so has the region's area.
        float lacking = (1 - Rectangularity) * Box.Area / (2 * (Box.Sides.X + Box.Sides.Y));
        float margin = (isGrown ? 1.5f : 0.5f) - lacking;
        var shared = Rectangle.Intersect(Bounds, plane.Window);
        for (int y = shared.Top; y < shared.Bottom; y++)
        {
            for (int x = shared.Left; x < shared.Right; x++)
            {
                bool isUnder = Rectangularity >= Rectangular
                    ? Box.Holds(new Vector2(x - left - Margin, y - top - Margin), margin)
                    : Holds(x, y);
                plane[x, y] = isUnder ? Math.Max(plane[x, y], value) : plane[x, y];
            }
        }
    }

    private int Place(int x, int y) => (y - top) * width + x - left;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountBorder()
    {
        int count = 0;
        for (int at = width; at < cells.Length - width; at++)
        {
            int around = cells[at - width] | cells[at - 1] | cells[at + 1] | cells[at + width];
            count += cells[at] == Inside && around != Inside ? 1 : 0;
        }

        return count;
    }

    /// <summary>Floods from the first corner. The margin is all outside, so a stretch may run on over rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillHoles()
    {
        Stack<int> seeds = new([0]);
        while (seeds.TryPop(out int seed))
        {
            if (cells[seed] != Hole)
            {
                continue;
            }

            int start = cells.AsSpan(0, seed).LastIndexOfAnyExcept(Hole) + 1;
            int end = cells.AsSpan(seed).IndexOfAnyExcept(Hole) is >= 0 and int length ? seed + length : cells.Length;
            cells.AsSpan(start..end).Fill(Outside);
            foreach (int step in (ReadOnlySpan<int>)[-width, width])
            {
                for (int first = Math.Max(start + step, 0), at = first; at < Math.Min(end + step, cells.Length); at++)
                {
                    if (cells[at] == Hole && (at == first || cells[at - 1] != Hole))
                    {
                        seeds.Push(at);
                    }
                }
            }
        }

        cells.AsSpan().Replace(Hole, Inside);
    }
}
