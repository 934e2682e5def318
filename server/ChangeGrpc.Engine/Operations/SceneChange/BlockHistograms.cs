using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>
/// Counts a block's primitives cell by cell, and compares the dates. Null if it has too little data.
/// </summary>
/// <param name="Factor">How many of the scene's pixels a pixel of the primitives is wide.</param>
/// <param name="Full">The pixels of a whole block, or of the scene if that is smaller.</param>
internal sealed record BlockHistograms(
    RasterSource Before,
    RasterSource After,
    int Factor,
    int Side,
    int Cells,
    Size Full,
    Comparator? Comparator) : ITileTask<MeasuredBlock?>
{
    private const double LeastValid = 0.25;

    /// <summary>
    /// A primitive is named if it changed on this share of the block, and half as much as any other.
    /// </summary>
    private const double LeastAmount = 0.03;

    public MeasuredBlock? Run(Rectangle window, TileContext context)
    {
        var coarse = Shrinking.Covering(window, Factor);
        using var both = context.ReadPair(Before, After, coarse);
        (double[][] before, double[][] after) = (Count(both.First, window), Count(both.Second, window));
        double valid = before.Sum(cell => cell.Sum());
        if (valid < LeastValid * Full.Width * Full.Height)
        {
            return null;
        }

        (before, after) = (Share(before, valid), Share(after, valid));
        PrimitiveChange[] changes =
            [.. Enumerable.Range(0, Primitive.Count).Select(primitive => SceneDistance.Of(primitive, before, after))];
        double notable = Math.Max(LeastAmount, changes.Skip(1).Max(change => change.Amount) / 2);
        Trend TrendOf(PrimitiveChange change) =>
            change.Amount < notable
                ? Trend.Unspecified
                : Math.Abs(change.Net) < change.Amount / 2 ? Trend.Moved : change.Net > 0 ? Trend.Grew : Trend.Shrank;
        var message = new Block
        {
            Column = window.X / Side,
            Row = window.Y / Side,
            Distance = Comparator?.Distance(window, CellOf, Cells * Cells, context)
                ?? SceneDistance.Weighted(before, after),
            Before = { before.Select(PrimitiveMap.Describe) },
            After = { after.Select(PrimitiveMap.Describe) },
            Building = TrendOf(changes[Primitive.Building]),
            Vegetation = TrendOf(changes[Primitive.Vegetation]),
            Water = TrendOf(changes[Primitive.Water]),
        };
        return new MeasuredBlock(message, window, valid / window.Width / window.Height, changes);
    }

    private int CellOf(int x, int y) => y % Side * Cells / Side * Cells + x % Side * Cells / Side;

    /// <summary>
    /// A pixel of the primitives counts for each of the scene's pixels in it, so a cell's edge may cut it.
    /// </summary>
    private double[][] Count(Plane<float> primitives, Rectangle window)
    {
        double[][] counts = [.. Enumerable.Range(0, Cells * Cells).Select(_ => new double[Primitive.Count])];
        (int Place, int Cell, int Length)[] Pieces(int from, int length) =>
        [
            .. Enumerable.Range(from, length)
            .CountBy(at => (at / Factor, at % Side * Cells / Side))
            .Select(piece => (piece.Key.Item1, piece.Key.Item2, piece.Value)),
        ];
        var columns = Pieces(window.X, window.Width);
        foreach (var (y, down, height) in Pieces(window.Y, window.Height))
        {
            var row = primitives.Row(y);
            foreach (var (x, across, width) in columns)
            {
                if (row[x - primitives.Window.X] is >= 0 and var primitive)
                {
                    counts[down * Cells + across][(int)primitive] += width * height;
                }
            }
        }

        return counts;
    }

    private static double[][] Share(double[][] counts, double total) =>
        Array.ConvertAll(counts, cell => Array.ConvertAll(cell, count => count / total));
}
