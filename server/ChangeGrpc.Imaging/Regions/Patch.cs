using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Regions;

/// <summary>A 4-connected region of a tile.</summary>
public sealed class Patch
{
    private Patch(List<PixelRun> runs)
    {
        (int left, int right) = (int.MaxValue, int.MinValue);
        foreach (var run in runs)
        {
            (left, right, Area) = (Math.Min(left, run.Left), Math.Max(right, run.Right), Area + run.Length);
        }

        (Runs, Bounds) = (runs, Rectangle.FromLTRB(left, runs[0].Y, right, runs[^1].Y + 1));
    }

    public List<PixelRun> Runs { get; }

    public Rectangle Bounds { get; }

    public int Area { get; }

    /// <summary>
    /// The longer side of its bounding box. If that is within the halo, the tile has all of the patch.
    /// </summary>
    public int Length => Math.Max(Bounds.Width, Bounds.Height);

    /// <summary>The patches of the pixels that have a code.</summary>
    public static List<Patch> Find(Plane<byte> codes, byte code)
    {
        List<Patch> patches = [];
        List<PixelRun> row = [];
        var finder = new RegionFinder(runs => patches.Add(new Patch(runs)));
        for (int y = codes.Window.Top; y < codes.Window.Bottom; y++)
        {
            row.Clear();
            PixelRun.Append(row, new Point(codes.Window.X, y), codes.Row(y), code, []);
            finder.AddRow(row);
        }

        finder.Finish();
        return patches;
    }

    /// <summary>The length over the width of the rectangle that has the same second moments.</summary>
    public double Elongation()
    {
        (double x, double y, double xx, double xy, double yy) = (0, 0, 0, 0, 0);
        foreach (var run in Runs)
        {
            (double length, double middle, double row) =
                (run.Length, (run.Left + run.Right) / 2.0 - Bounds.X, run.Y + 0.5 - Bounds.Y);
            (x, y, xy) = (x + length * middle, y + length * row, xy + length * middle * row);
            (xx, yy) = (xx + length * (middle * middle + length * length / 12), yy + length * (row * row + 1 / 12.0));
        }

        (xx, xy, yy) = (xx - x * x / Area, xy - x * y / Area, yy - y * y / Area);
        double spread = double.Hypot(xx - yy, 2 * xy);
        return Math.Sqrt((xx + yy + spread) / (xx + yy - spread));
    }

    public void Paint(Plane<byte> codes, byte code)
    {
        foreach (var run in Runs)
        {
            codes.Row(run.Y).Slice(run.Left - codes.Window.X, run.Length).Fill(code);
        }
    }
}
