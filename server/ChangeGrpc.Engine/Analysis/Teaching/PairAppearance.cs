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
    public static PairAppearance Fit(ImagePair pair, Decision first, Run run)
    {
        var (before, after) = pair.Sample(run);
        return new PairAppearance(pair, first, Appearance.Fit([.. before, .. after], pair.IsRadar));
    }

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var map = First.Score.Score(Rectangle.Inflate(window, Appearance.MapHalo, Appearance.MapHalo), context);
        Rescale(map.Intensity.Span);
        using var bands = new ReadTask([Pair.Before, Pair.After])
            .Run(Rectangle.Inflate(window, Appearance.Halo, Appearance.Halo), context);
        return Appearance.Measure(bands, map.Intensity, window);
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
}
