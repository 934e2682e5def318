using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Vegetation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>Finds the vegetation of one date pixel by pixel: haze, shadows, repair, index, threshold.</summary>
/// <param name="Image">Red, green and blue, and near infrared if the index needs it.</param>
/// <param name="Shadow">The value, from 0 to 1, under which a pixel is shadow; null if none is.</param>
internal sealed record VegetationDate(
    RasterSource Image,
    VegetationIndex Index,
    HazeStretch Stretch,
    bool RemovesHaze,
    double? Shadow,
    bool Repairs) : ITileTask<Plane<byte>>
{
    /// <summary>The code of ground that black shadow hides, beside 0 and 1.</summary>
    public const byte Hidden = 2;

    /// <summary>Under this share of the brightest ground, a shadow has no colour left.</summary>
    private const double Black = 0.07;

    public LinearMap Green { get; init; }

    public LinearMap Value { get; init; }

    public double Threshold { get; init; }

    public int Halo => Repairs ? ShadowRepair.Halo : 0;

    public static VegetationDate Fit(RasterSource image, VegetationIndex index, VegetationRequest request, Run run)
    {
        using var sample = new BandStack(
            SceneSample.Collect(new ReadTask([image]), image.Grid.Size, run)
                .Select(values => Plane.Of<float>(values)));
        bool repairs = request.Shadows && request.Repair && index != VegetationIndex.Ndvi;
        var date = new VegetationDate(
            image, index, HazeStretch.Fit(new BandStack(sample.Take(3))), request.Haze, null, repairs);
        using var colors = date.Enhance(sample);
        using var value = SpectralIndices.Brightness(colors);
        using var green = ExcessGreen(colors);
        var (values, greens) = (new Quantiles(value.Span), new Quantiles(green.Span));
        date = date with
        {
            Shadow = request.Shadows ? date.ShadowThreshold(sample) : null,
            Green = new LinearMap(greens.Median, Math.Max(0.02, Covariance.Deviation(green.Span.ToArray()))),
            Value = new LinearMap(values.Median, Math.Max(0.02, Covariance.Deviation(value.Span.ToArray()))),
        };

        using var indices = date.IndexOf(sample, colors);
        return date with
        {
            Threshold = request.HasIndexThreshold
                ? request.IndexThreshold
                : IndexThresholds.OtsuWithin(new Quantiles(indices.Span), Plausible(index)),
        };
    }

    /// <summary>0, 1 for vegetation, <see cref="Hidden"/>, or 255 for nodata.</summary>
    public Plane<byte> Run(Rectangle window, TileContext context) => Compute(window, context, keeps: false).Codes;

    public VegetationStages Stages(Rectangle window, TileContext context)
    {
        var (codes, stages) = Compute(window, context, keeps: true);
        codes.Dispose();
        return stages!;
    }

    public VegetationFit Describe(double density) => new()
    {
        Saturation = { Stretch.Saturation.Low, Stretch.Saturation.High },
        Value = { Stretch.Value.Low, Stretch.Value.High },
        Shadow = Shadow ?? 0,
        Green = { Green.Center, Green.Spread, Value.Center, Value.Spread },
        IndexThreshold = Threshold,
        Density = density,
    };

    /// <summary>Otsu's rule splits any scene in two, so it is held to where the index can mean vegetation.</summary>
    private static (double Low, double High) Plausible(VegetationIndex index) => index switch
    {
        VegetationIndex.Ndvi => IndexThresholds.InfraredVegetation,
        VegetationIndex.Exg => (0.03, 0.3),
        VegetationIndex.Ndsv => (-0.9, -0.3),
        _ => (double.NegativeInfinity, double.PositiveInfinity),
    };

    private static Plane<float> ExcessGreen(BandStack colors) => colors is [var red, var green, var blue]
        ? SpectralIndices.ExcessGreen(red, green, blue)
        : throw new ArgumentException("Colours are three planes.", nameof(colors));

    /// <summary>Shadow is near the darkest ground, and also far darker than the median, as a lawn is not.</summary>
    private double ShadowThreshold(BandStack sample)
    {
        using var light = SpectralIndices.Brightness([.. sample.Take(3)]);
        var (all, (low, high)) = (new Quantiles(light.Span), Stretch.Value);
        double threshold = Math.Min(double.Lerp(low, all.Median, 0.4), 0.6 * all.Median);
        return RemovesHaze ? (threshold - low) / (high - low) : threshold / Math.Max(high, high - low);
    }

    /// <param name="keeps">Whether to give the image of each stage too.</param>
    private (Plane<byte> Codes, VegetationStages? Stages) Compute(Rectangle window, TileContext context, bool keeps)
    {
        using var bands = context.Read(Image, Rectangle.Inflate(window, Halo, Halo));
        using var colors = Enhance(bands);
        using var shadows = Shadows(bands, colors);
        BandStack Copy() => new(colors.Select(band => band.Crop(window)));
        var (dehazed, shadow) = keeps ? (Copy(), Codes.ToFloats(shadows, window)) : (null, null);
        if (Repairs)
        {
            ShadowRepair.Apply(colors, shadows);
        }

        using var index = IndexOf(bands, colors);
        using var codes = ChangeMask.AtThreshold(index, (float)Threshold);
        Mark(shadows.Span, Hidden, codes.Span, Hidden);
        var stages = keeps
            ? new VegetationStages(dehazed!, shadow!, Copy(), index.Crop(window), Codes.ToFloats(codes, window))
            : null;
        return (codes.Crop(window), stages);
    }

    private BandStack Enhance(BandStack bands) =>
        RemovesHaze ? Stretch.Apply(new BandStack(bands.Take(3))) : Stretch.Scale(new BandStack(bands.Take(3)));

    /// <summary>Lit, shadow, <see cref="Hidden"/> or nodata.</summary>
    private Plane<byte> Shadows(BandStack bands, BandStack colors)
    {
        using var value = SpectralIndices.Brightness(colors);
        Arithmetic.Divide(value.Span, -1);
        var shadows = ChangeMask.AtThreshold(value, (float)-(Shadow ?? -1));
        if (Shadow is not null)
        {
            using var light = SpectralIndices.Brightness(bands);
            using var lit = ChangeMask.AtThreshold(light, (float)(Black * Stretch.Value.High));
            Mark(lit.Span, ChangeMask.Same, shadows.Span, Hidden);
        }

        return shadows;
    }

    private Plane<float> IndexOf(BandStack bands, BandStack colors) => Index switch
    {
        VegetationIndex.Ndvi => SpectralIndices.NormalizedDifference(
            bands[Image.Place(BandRoles.Nir)], bands[Image.Place(BandRoles.Red)]),
        VegetationIndex.Ndsv => HazeStretch.GreenNdsv(colors),
        VegetationIndex.Exg => ExcessGreen(colors),
        _ => SpectralIndices.DarkGreen(colors, Green, Value),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mark(ReadOnlySpan<byte> codes, byte wanted, Span<byte> target, byte mark)
    {
        for (int at = 0; codes[at..].IndexOf(wanted) is >= 0 and int gap; at++)
        {
            target[at += gap] = mark;
        }
    }
}
