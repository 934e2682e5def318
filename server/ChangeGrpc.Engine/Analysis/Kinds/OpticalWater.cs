using System.Numerics.Tensors;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Water by its darkness in the infrared.</summary>
/// <param name="Bands">For each date: the infrared bands, and then green if there is any.</param>
internal sealed record OpticalWater(
    ReadTask Bands, int Infrared, OpenWater[] Dates) : IWaterEvidence, ITileTask<BandStack>
{
    /// <summary>The quantile of the land's infrared that is taken for well lit land.</summary>
    private const double WellLit = 0.75;

    private const int Octaves = 2;

    public static (IWaterEvidence Water, string Evidence) Fit(ImagePair pair, Run run)
    {
        string[] infrared = [.. ((string[])[BandRoles.Nir, "swir1"]).Where(role => pair.Before.Has(role))];
        if (infrared.Length == 0)
        {
            throw Finding.Refusal("a flood", "near or short-wave infrared, or radar", pair.Before);
        }

        bool hasGreen = pair.Before.Has(BandRoles.Green);
        var water = new OpticalWater(
            Finding.Bands(pair, hasGreen ? [.. infrared, BandRoles.Green] : infrared), infrared.Length, []);
        float[][] sample = SceneSample.Collect(water, pair.Grid.Size, run);
        OpenWater Date(float[] light, float[] greenness)
        {
            // What is brighter in green than in the infrared is no land, however much of the scene it is.
            float[] land = [.. light.Where((_, pixel) => greenness[pixel] is < 1 or float.PositiveInfinity)];
            float level = new Quantiles(land.Length > light.Length / 100 ? land : light)[WellLit];
            return new OpenWater(Math.Max(level, 1e-12f));
        }

        return (
            water with { Dates = [Date(sample[0], sample[1]), Date(sample[2], sample[3])] },
            $"Water is told by its darkness in {string.Join(" and ", infrared)}"
            + (hasGreen
                ? ", and from shadow by its green."
                : ". With no green band, deep shadow is taken for water.")
            + " Clouds are left out only where a mask marks them.");
    }

    /// <summary>For each date, its infrared and its green over that.</summary>
    public BandStack Run(Rectangle window, TileContext context)
    {
        const int Halo = (1 << Octaves) - 1;
        using var bands = Bands.Run(Rectangle.Inflate(window, Halo, Halo), context);
        using var smooth = new BandStack(bands.Select(band => Smoothing.Tent(band, Octaves, window)));
        return new BandStack(smooth.Chunk(smooth.Count / 2).SelectMany(date =>
        {
            Plane<float> light = new(window), greenness = new(window, float.PositiveInfinity);
            Arithmetic.Mix(date[0].Span, date[Infrared - 1].Span, 0.5f, light.Span);
            if (date.Length > Infrared)
            {
                TensorPrimitives.Max(light.Span, 1e-12f, greenness.Span);
                TensorPrimitives.Max(date[^1].Span, 1e-12f, date[^1].Span);
                TensorPrimitives.Divide(date[^1].Span, greenness.Span, greenness.Span);
            }

            return new[] { light, greenness };
        }));
    }

    public PlanePair Measure(Rectangle window, TileContext context)
    {
        using var planes = Run(window, context);
        using Plane<float> was = new(window), now = new(window);
        Dates[0].Measure(planes[0].Span, planes[1].Span, was.Span);
        Dates[1].Measure(planes[2].Span, planes[3].Span, now.Span);
        Plane<float> flood = new(window), permanent = new(window);
        TensorPrimitives.Min(now.Span, was.Span, permanent.Span);
        TensorPrimitives.Max(was.Span, 0.1f, was.Span);
        TensorPrimitives.Reciprocal(was.Span, was.Span);
        TensorPrimitives.Min(now.Span, was.Span, flood.Span);
        TensorPrimitives.Max(flood.Span, 0, flood.Span);
        return new PlanePair(flood, permanent);
    }
}
