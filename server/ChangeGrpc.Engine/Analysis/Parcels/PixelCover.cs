using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>The exact share of each pixel of a window that a valid polygon covers.</summary>
/// <remarks>
/// An edge covers or uncovers all that lies to its right. It leaves that step in the pixels that it passes through,
/// so that the running sum along a row is the cover.
/// </remarks>
internal sealed class PixelCover(Affine placement)
{
    private double[] steps = [];
    private Rectangle window;

    /// <summary>A row of the window, as the differences from each pixel to the next.</summary>
    public Span<double> Steps(int y) => steps.AsSpan((y - window.Y) * (window.Width + 1), window.Width + 1);

    /// <param name="wkb">A polygon or multipolygon in map coordinates.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(Span<byte> wkb, Rectangle within)
    {
        window = within;
        int count = (window.Width + 1) * window.Height;
        steps = steps.Length < count ? new double[2 * count] : steps;
        Array.Clear(steps, 0, count);
        for (var rings = new PolygonRings(wkb); rings.MoveNext();)
        {
            var ring = rings.Current;
            bool descendsOnTheLeft = PolygonRings.SignedArea(ring) * placement.Determinant < 0;
            double sign = descendsOnTheLeft == rings.IsShell ? 1 : -1;
            (double X, double Y) from = default;
            for (int at = 0; at < ring.Length; at += 2)
            {
                var (column, row) = placement.ToPixel(ring[at], ring[at + 1]);
                (double X, double Y) to = (column - window.X, row - window.Y);
                if (at > 0 && from.Y < to.Y)
                {
                    AddEdge(from, to, sign);
                }
                else if (at > 0 && from.Y > to.Y)
                {
                    AddEdge(to, from, -sign);
                }

                from = to;
            }
        }
    }

    /// <summary>Adds the part of an edge that lies in one row, and rises by some signed height there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPiece(Span<double> row, double left, double right, double height)
    {
        int width = row.Length - 1;
        if (right <= 0)
        {
            row[0] += height;
            return;
        }

        if (left < 0)
        {
            row[0] += height * -left / (right - left);
        }

        for (int x = (int)Math.Clamp(left, 0, width); x < width && x <= right; x++)
        {
            (double from, double to) = (Math.Max(left, x), Math.Min(right, x + 1));
            double part = right > left ? height * (to - from) / (right - left) : height;
            double middle = (from + to) / 2 - x;
            row[x] += part * (1 - middle);
            row[x + 1] += part * middle;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEdge((double X, double Y) top, (double X, double Y) bottom, double sign)
    {
        double slope = (bottom.X - top.X) / (bottom.Y - top.Y);
        for (int y = (int)Math.Clamp(top.Y, 0, window.Height); y < window.Height && y < bottom.Y; y++)
        {
            (double from, double to) = (Math.Max(top.Y, y), Math.Min(bottom.Y, y + 1));
            (double one, double other) = (top.X + slope * (from - top.Y), top.X + slope * (to - top.Y));
            AddPiece(Steps(window.Y + y), Math.Min(one, other), Math.Max(one, other), sign * (to - from));
        }
    }
}
