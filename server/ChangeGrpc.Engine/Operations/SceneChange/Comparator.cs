using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>The paper's comparator: the L1 distance of ten-bin histograms of any features, from 0 to 1.</summary>
/// <param name="Scales">The range of each feature's bins.</param>
internal sealed record Comparator(PairSurvey Survey, IReadOnlyList<ITexture> Textures, IReadOnlyList<GreyScale> Scales)
    : ITileTask<BandStack>
{
    private const int Bins = 10;

    /// <summary>The earlier date's features, to fit the scales to.</summary>
    public BandStack Run(Rectangle window, TileContext context)
    {
        using var dates = Survey.Read(window, Textures.Max(texture => texture.Halo), context);
        return context.Processor.Stack(Textures, dates.Before, window);
    }

    public double Distance(Rectangle window, Func<int, int, int> cellOf, int cells, TileContext context)
    {
        using var dates = Survey.Read(window, Textures.Max(texture => texture.Halo), context);
        using var before = context.Processor.Stack(Textures, dates.Before, window);
        using var after = context.Processor.Stack(Textures, dates.After, window);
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
