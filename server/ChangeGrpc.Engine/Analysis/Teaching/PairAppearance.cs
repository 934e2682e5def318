using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>The features that answers are learned from: how a pair looks, and what a first map makes of it.</summary>
internal sealed record PairAppearance(ImagePair Pair, Decision First, Appearance Appearance) : ITileTask<BandStack>
{
    private const int BlockSide = 176;

    public static PairAppearance Fit(ImagePair pair, Decision first, Run run)
    {
        var (before, after) = pair.Sample(run);
        return new PairAppearance(pair, first, Appearance.Fit([.. before, .. after], pair.IsRadar));
    }

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var map = FirstMapOver(window, context);
        using var bands = BandsOver(window, context);
        return Appearance.Measure(bands, map, window);
    }

    /// <summary>The same a block at a time, as a whole tile's hundred planes would take too much memory.</summary>
    /// <param name="margin">How far beyond its block each stack reaches. It is valid until the next.</param>
    public IEnumerable<(Rectangle Block, BandStack Features)> Blocks(Rectangle window, int margin, TileContext context)
    {
        using var map = FirstMapOver(Rectangle.Inflate(window, margin, margin), context);
        using var bands = BandsOver(Rectangle.Inflate(window, margin, margin), context);
        foreach (var block in new Tiling(window, BlockSide).RowByRow())
        {
            var wanted = Rectangle.Inflate(block, margin, margin);
            using var part = new BandStack(
                bands.Select(band => band.Crop(Rectangle.Inflate(wanted, Appearance.Halo, Appearance.Halo))));
            using var features = Appearance.Measure(part, map, wanted);
            yield return (block, features);
        }
    }

    /// <summary>Turns intensities of the first map into its feature.</summary>
    public void Rescale(Span<float> intensities)
    {
        if (First.Score.IsProbability)
        {
            FirstMap.FromProbability(intensities, First.Fitted);
        }
        else
        {
            FirstMap.FromIntensity(intensities, First.Fitted);
        }
    }

    private Plane<float> FirstMapOver(Rectangle window, TileContext context)
    {
        var map = First.Score.Run(Rectangle.Inflate(window, Appearance.MapHalo, Appearance.MapHalo), context)[0];
        Rescale(map.Span);
        return map;
    }

    private BandStack BandsOver(Rectangle window, TileContext context) =>
        new ReadTask([Pair.Before, Pair.After])
            .Run(Rectangle.Inflate(window, Appearance.Halo, Appearance.Halo), context);
}
