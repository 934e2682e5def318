using System.Numerics;

namespace ChangeGrpc.Imaging.Warping;

/// <summary>
/// Where each pixel of a grid lies in a source: exactly on a lattice, and interpolated between its nodes.
/// </summary>
/// <remarks>On both sides a pixel's centre has whole coordinates.</remarks>
/// <param name="Step">The pixels from one node to the next; a power of two.</param>
/// <param name="Columns">The nodes in a row.</param>
/// <param name="X">The source's column at each node, row by row.</param>
public sealed record PixelMap(int Step, int Columns, double[] X, double[] Y)
{
    /// <summary>Finer lattices would be too slow to make, and too large to send with each task.</summary>
    private const int MostNodes = 40_000;

    private const int FinestStep = 16;

    /// <summary>The map on a lattice of at least so many cells along the longer side.</summary>
    /// <param name="carry">Gives the source's place of each of some pixels.</param>
    public static PixelMap Of(Size grid, int cells, Func<(double X, double Y)[], (double X, double Y)[]> carry)
    {
        int step = 1 << BitOperations.Log2((uint)Math.Max(FinestStep, Math.Max(grid.Width, grid.Height) / cells));
        return AtStep(grid, step, carry);
    }

    /// <summary>
    /// The coarsest map that is within a tolerance, in pixels; null if none is, or if the grid leaves the source's
    /// world.
    /// </summary>
    public static PixelMap? Fit(
        Size grid, double tolerance, Func<(double X, double Y)[], (double X, double Y)[]> carry)
    {
        var map = Of(grid, cells: 4, carry);
        while (map.X.Length <= MostNodes)
        {
            var finer = AtStep(grid, map.Step / 2, carry);
            double miss = Nodes(grid, finer.Step).Select(map.At)
                .Select((guess, node) => double.Hypot(guess.X - finer.X[node], guess.Y - finer.Y[node]))
                .Aggregate(Math.Max);
            if (!double.IsFinite(miss) || miss <= tolerance || finer.Step < FinestStep)
            {
                return miss <= tolerance ? map : null;
            }

            map = finer;
        }

        return null;
    }

    /// <summary>The most source pixels that a step along a row or a column of the grid spans.</summary>
    public double Reduction()
    {
        double Span(int node, int other) => double.Hypot(X[other] - X[node], Y[other] - Y[node]);
        return Enumerable.Range(0, X.Length - Columns).Where(node => (node + 1) % Columns > 0)
            .Max(node => Math.Max(Span(node, node + 1), Span(node, node + Columns))) / Step;
    }

    /// <summary>Beyond the lattice, its outer cells go on.</summary>
    public (double X, double Y) At((double X, double Y) pixel)
    {
        int column = Math.Clamp((int)Math.Floor(pixel.X / Step), 0, Columns - 2);
        int row = Math.Clamp((int)Math.Floor(pixel.Y / Step), 0, X.Length / Columns - 2);
        (double across, double down, int node) =
            (pixel.X / Step - column, pixel.Y / Step - row, row * Columns + column);
        double Of(double[] nodes)
        {
            double above = nodes[node] + across * (nodes[node + 1] - nodes[node]);
            double below = nodes[node + Columns] + across * (nodes[node + Columns + 1] - nodes[node + Columns]);
            return above + down * (below - above);
        }

        return (Of(X), Of(Y));
    }

    /// <summary>This map and then another, so that pixels are resampled once.</summary>
    /// <param name="origin">Where the other's first pixel lies in this one's source.</param>
    public PixelMap Then(PixelMap next, Point origin, Size grid) => AtStep(
        grid,
        Math.Min(Step, next.Step),
        pixels => [.. pixels.Select(At).Select(at => next.At((at.X - origin.X, at.Y - origin.Y)))]);

    /// <summary>The source's pixels at or before the places of a window's.</summary>
    public Rectangle Covering(Rectangle window)
    {
        IEnumerable<int> Bends(int from, int until) =>
            Enumerable.Range(from / Step, (until - 1) / Step - from / Step + 2)
                .Select(node => Math.Clamp(node * Step, from, until - 1));
        (double X, double Y)[] places =
        [
            .. from y in Bends(window.Top, window.Bottom)
               from x in Bends(window.Left, window.Right)
               select At((x, y)),
        ];
        return Rectangle.FromLTRB(
            (int)Math.Floor(places.Min(place => place.X)),
            (int)Math.Floor(places.Min(place => place.Y)),
            (int)Math.Floor(places.Max(place => place.X)) + 1,
            (int)Math.Floor(places.Max(place => place.Y)) + 1);
    }

    private static PixelMap AtStep(Size grid, int step, Func<(double X, double Y)[], (double X, double Y)[]> carry)
    {
        var places = carry(Nodes(grid, step));
        return new PixelMap(
            step, Count(grid.Width, step), Array.ConvertAll(places, at => at.X), Array.ConvertAll(places, at => at.Y));
    }

    private static int Count(int pixels, int step) => (pixels - 1) / step + 2;

    private static (double X, double Y)[] Nodes(Size grid, int step) =>
    [
        .. from row in Enumerable.Range(0, Count(grid.Height, step))
           from column in Enumerable.Range(0, Count(grid.Width, step))
           select ((double)column * step, (double)row * step),
    ];
}
