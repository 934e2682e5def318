using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Calm water mirrors the pulse away, so it is the dark class of a radar image.</summary>
/// <remarks>
/// Levels are counted down from the land's, in deviations of the speckle, which are alike in every unit and stretch.
/// </remarks>
/// <param name="Depths">For each level, what gives its depth under the land's.</param>
/// <param name="Shore">The depth from which a pixel is water.</param>
internal sealed record RadarWater(RadarLevels Levels, LinearMap[] Depths, float Shore) : IWaterEvidence
{
    /// <summary>The quantile that is taken for land, which holds until two thirds of a scene are water.</summary>
    private const double Land = 0.7;

    /// <summary>About 5 dB in Sentinel-1. Otsu's rule would otherwise split dry land.</summary>
    private const float LeastDepth = 2.5f;

    /// <summary>
    /// Earlier ground that was less than this many times as deep as the shore may have been wet grass or smooth soil,
    /// and so may have been flooded since, if it fell by a deviation.
    /// </summary>
    private const float SurelyWater = 1.6f;

    public static (IWaterEvidence Water, string Evidence) Fit(ImagePair pair, Run run)
    {
        var levels = RadarLevels.Fit(pair, run);
        var (sample, speckle) = levels.Sample(run);
        LinearMap[] depths =
        [
            .. sample.Zip(speckle, (level, unit) => new LinearMap(new Quantiles(level)[Land], -Math.Max(unit, 1e-9))),
        ];
        var water = new RadarWater(levels, depths, 1);
        using var planes = new BandStack(sample.Select(band => Plane.Of<float>(band)));
        using var later = water.Depth(planes, isLater: true);
        return (
            water with { Shore = Math.Max((float)Otsu.Threshold(new Quantiles(later.Span)), LeastDepth) },
            "Water is told by its weak backscatter. Floods under trees or among buildings are not seen.");
    }

    public PlanePair Measure(Rectangle window, TileContext context)
    {
        using var levels = Levels.Run(window, context);
        var (was, now) = (Depth(levels, isLater: false), Depth(levels, isLater: true));

        // The earlier date is water if it is surely so, or is as dark as water and has hardly darkened since.
        using var kept = Arithmetic.Difference(now, was);
        TensorPrimitives.Add(kept.Span, 2, kept.Span);
        Arithmetic.Divide(was.Span, Shore);
        Arithmetic.Divide(now.Span, Shore);
        TensorPrimitives.Min(kept.Span, was.Span, kept.Span);
        Arithmetic.Divide(was.Span, SurelyWater);
        TensorPrimitives.Max(kept.Span, was.Span, was.Span);
        return new PlanePair(was, now);
    }

    private Plane<float> Depth(BandStack levels, bool isLater)
    {
        int bands = levels.Count / 2;
        using var depths =
            new BandStack(levels.Skip(isLater ? bands : 0).Take(bands).Select(band => band.Crop(band.Window)));
        foreach (var (depth, map) in depths.Zip(Depths.Skip(isLater ? bands : 0)))
        {
            map.Apply(depth.Span);
        }

        return depths.Mean();
    }
}
