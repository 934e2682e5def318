using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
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
internal sealed record RadarWater(RadarLevels Levels, LinearMap[] Depths, RadarFlood Flood) : IWaterEvidence
{
    /// <summary>The quantile that is taken for land, which holds until two thirds of a scene are water.</summary>
    private const double Land = 0.7;

    /// <summary>About 5 dB in Sentinel-1. Otsu's rule would otherwise split dry land.</summary>
    private const float LeastDepth = 2.5f;

    /// <summary>The quantile of the later water's depths that is taken for calm water.</summary>
    private const double Calm = 0.95;

    /// <summary>Of calm water's depth. Earlier ground that was less deep may have been grass or smooth soil.</summary>
    private const float SurelyWater = 0.85f;

    public static (IWaterEvidence Water, string Evidence) Fit(ImagePair pair, Run run)
    {
        var levels = RadarLevels.Fit(pair, run);
        var (sample, speckle) = levels.Sample(run);

        // An earlier image is often a mean of many, whose weak speckle would make all its dark ground seem deep.
        int bands = sample.Length / 2;
        double Unit(int level) => Math.Max(Math.Max(speckle[level], speckle[bands + level % bands]), 1e-9);
        LinearMap[] depths =
            [.. sample.Select((level, place) => new LinearMap(new Quantiles(level)[Land], -Unit(place)))];
        using var planes = new BandStack(sample.Select(band => Plane.Of<float>(band)));
        using var later = Depth(planes, depths, isLater: true);
        float shore = Math.Max((float)Otsu.Threshold(new Quantiles(later.Span)), LeastDepth);
        float calm = new Quantiles([shore, .. later.Span.ToArray().Where(depth => depth > shore)])[Calm];
        return (
            new RadarWater(levels, depths, new RadarFlood(shore, Math.Max(shore, SurelyWater * calm))),
            "Water is told by its weak backscatter, and a flood by its having darkened there or close by. "
            + "Floods under trees or among buildings are not seen.");
    }

    public PlanePair Measure(Rectangle window, TileContext context)
    {
        using var levels = Levels.Run(Rectangle.Inflate(window, RadarFlood.Halo, RadarFlood.Halo), context);
        using Plane<float> was = Depth(levels, Depths, isLater: false), now = Depth(levels, Depths, isLater: true);
        var (flood, permanent) = (Flood.Measure(was, now), now.Crop(window));

        // What is as dark as water, and no flood, was so before.
        using var unflooded = new Plane<float>(window);
        TensorPrimitives.Floor(flood.Span, unflooded.Span);
        TensorPrimitives.Subtract(1, unflooded.Span, unflooded.Span);
        Arithmetic.Divide(permanent.Span, Flood.Shore);
        TensorPrimitives.Min(permanent.Span, unflooded.Span, permanent.Span);
        return new PlanePair(flood, permanent);
    }

    private static Plane<float> Depth(BandStack levels, LinearMap[] maps, bool isLater)
    {
        int bands = levels.Count / 2;
        using var depths =
            new BandStack(levels.Skip(isLater ? bands : 0).Take(bands).Select(band => band.Crop(band.Window)));
        foreach (var (depth, map) in depths.Zip(maps.Skip(isLater ? bands : 0)))
        {
            map.Apply(depth.Span);
        }

        return depths.Mean();
    }
}
