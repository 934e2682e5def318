using ChangeGrpc.Engine.Indices;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Scenes;

/// <summary>A block as it is streamed, with what the outputs need of it.</summary>
/// <param name="Changes">By primitive.</param>
internal sealed record MeasuredBlock(Block Message, Rectangle Window, double ValidShare, PrimitiveChange[] Changes)
{
    /// <summary>Such as "building + vegetation"; "other" if no primitive stands out.</summary>
    public string Type =>
        string.Join(
            " + ",
            Trends.Where(named => named.Trend != Trend.Unspecified)
                .Select(named => named.Name)
                .DefaultIfEmpty("other"));

    public (string Name, Trend Trend)[] Trends =>
        [("building", Message.Building), ("vegetation", Message.Vegetation), ("water", Message.Water)];
}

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

    public MeasuredBlock? Run(Rectangle window, SourceReader reader)
    {
        var coarse = Rectangle.FromLTRB(
            window.X / Factor, window.Y / Factor, (window.Right - 1) / Factor + 1, (window.Bottom - 1) / Factor + 1);
        using var both = new ReadTask([Before, After]).Run(coarse, reader);
        (double[][] before, double[][] after) = (Count(both[0], window), Count(both[1], window));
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
            Distance = Comparator?.Distance(window, CellOf, Cells * Cells, reader)
                ?? SceneDistance.Weighted(before, after),
            Before = { before.Select(IndicesOperation.Describe) },
            After = { after.Select(IndicesOperation.Describe) },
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

/// <summary>The paper's comparator: the L1 distance of ten-bin histograms of any features, from 0 to 1.</summary>
/// <param name="Scales">The range of each feature's bins.</param>
internal sealed record Comparator(PairSurvey Survey, IReadOnlyList<ITexture> Textures, IReadOnlyList<GreyScale> Scales)
    : ITileTask<BandStack>
{
    private const int Bins = 10;

    /// <summary>The earlier date's features, to fit the scales to.</summary>
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var dates = Survey.Read(window, Textures.Max(texture => texture.Halo), reader);
        return reader.Processor.Stack(Textures, dates.Before, window);
    }

    public double Distance(Rectangle window, Func<int, int, int> cellOf, int cells, SourceReader reader)
    {
        using var dates = Survey.Read(window, Textures.Max(texture => texture.Halo), reader);
        using var before = reader.Processor.Stack(Textures, dates.Before, window);
        using var after = reader.Processor.Stack(Textures, dates.After, window);
        (int At, int Cell)[] valid =
        [
            .. Enumerable.Range(0, window.Width * window.Height).Where(at => !float.IsNaN(before[0].Span[at]))
                .Select(at => (at, cellOf(window.X + at % window.Width, window.Y + at / window.Width))),
        ];
        return Scales.Select((scale, feature) =>
        {
            using var earlier = scale.Bytes(before[feature]);
            using var later = scale.Bytes(after[feature]);
            int[] surplus = new int[cells * Bins];
            foreach (var (at, cell) in valid)
            {
                surplus[cell * Bins + (earlier.Span[at] * Bins >> 8)]++;
                surplus[cell * Bins + (later.Span[at] * Bins >> 8)]--;
            }

            return surplus.Sum(Math.Abs) / (2.0 * Math.Max(1, valid.Length));
        }).Average();
    }
}
