using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.Imaging.Vegetation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Vegetation;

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

    public static readonly string[] StageNames =
    [
        "dehazed red", "dehazed green", "dehazed blue", "shadow", "repaired red", "repaired green", "repaired blue",
        "index", "vegetation",
    ];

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
        using var green = SpectralIndices.ExcessGreen(colors[0], colors[1], colors[2]);
        var (values, greens) = (new Quantiles(value.Span), new Quantiles(green.Span));
        date = date with
        {
            Shadow = request.Shadows ? date.ShadowCut(sample) : null,
            Green = new LinearMap(greens.Median, Math.Max(0.02, Covariance.Deviation(green.Span.ToArray()))),
            Value = new LinearMap(values.Median, Math.Max(0.02, Covariance.Deviation(value.Span.ToArray()))),
        };

        // Otsu's cut splits any scene in two, so it is held to where the index can mean vegetation.
        using var indices = date.IndexOf(sample, colors);
        double cut = Otsu.Threshold(new Quantiles(indices.Span));
        return date with
        {
            Threshold = request.HasIndexThreshold ? request.IndexThreshold : index switch
            {
                VegetationIndex.Ndvi => Math.Clamp(cut, 0.1, 0.35),
                VegetationIndex.Exg => Math.Clamp(cut, 0.03, 0.3),
                VegetationIndex.Ndsv => Math.Clamp(cut, -0.9, -0.3),
                _ => cut,
            },
        };
    }

    /// <summary>0, 1 for vegetation, <see cref="Hidden"/>, or 255 for nodata.</summary>
    public Plane<byte> Run(Rectangle window, SourceReader reader) => Compute(window, reader, null);

    /// <summary>The planes of <see cref="StageNames"/>.</summary>
    public BandStack Stages(Rectangle window, SourceReader reader)
    {
        List<Plane<float>> stages = [];
        using var codes = Compute(window, reader, stages);
        return new BandStack([.. stages, Codes.ToFloats(codes, window)]);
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

    /// <summary>Shadow is near the darkest ground, and also far darker than usual ground, as a lawn is not.</summary>
    private double ShadowCut(BandStack sample)
    {
        using var light = SpectralIndices.Brightness([.. sample.Take(3)]);
        var (all, (low, high)) = (new Quantiles(light.Span), Stretch.Value);
        double cut = Math.Min(double.Lerp(low, all.Median, 0.4), 0.6 * all.Median);
        return RemovesHaze ? (cut - low) / (high - low) : cut / Math.Max(high, high - low);
    }

    private Plane<byte> Compute(Rectangle window, SourceReader reader, List<Plane<float>>? stages)
    {
        using var bands = reader.Read(Image, Rectangle.Inflate(window, Halo, Halo));
        using var colors = Enhance(bands);
        using var shadows = Shadows(bands, colors);
        stages?.AddRange([.. colors.Select(band => band.Crop(window)), Codes.ToFloats(shadows, window)]);
        if (Repairs)
        {
            ShadowRepair.Apply(colors, shadows);
        }

        using var index = IndexOf(bands, colors);
        stages?.AddRange([.. colors.Select(band => band.Crop(window)), index.Crop(window)]);
        using var codes = ChangeMask.Cut(index, (float)Threshold);
        Mark(shadows.Span, Hidden, codes.Span, Hidden);
        return codes.Crop(window);
    }

    private BandStack Enhance(BandStack bands) =>
        RemovesHaze ? Stretch.Apply(new BandStack(bands.Take(3))) : Stretch.Scale(new BandStack(bands.Take(3)));

    /// <summary>Lit, shadow, <see cref="Hidden"/> or nodata.</summary>
    private Plane<byte> Shadows(BandStack bands, BandStack colors)
    {
        using var value = SpectralIndices.Brightness(colors);
        Arithmetic.Divide(value.Span, -1);
        var shadows = ChangeMask.Cut(value, (float)-(Shadow ?? -1));
        if (Shadow is not null)
        {
            using var light = SpectralIndices.Brightness(bands);
            using var lit = ChangeMask.Cut(light, (float)(Black * Stretch.Value.High));
            Mark(lit.Span, ChangeMask.Same, shadows.Span, Hidden);
        }

        return shadows;
    }

    private Plane<float> IndexOf(BandStack bands, BandStack colors) => Index switch
    {
        VegetationIndex.Ndvi => SpectralIndices.NormalizedDifference(bands[3], bands[0]),
        VegetationIndex.Ndsv => HazeStretch.GreenNdsv(colors),
        VegetationIndex.Exg => SpectralIndices.ExcessGreen(colors[0], colors[1], colors[2]),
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

/// <summary>The image of each stage of a date, or only its repaired colours.</summary>
internal sealed record StageTask(VegetationDate Date, bool ColorsOnly) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        var stages = Date.Stages(window, reader);
        return ColorsOnly ? new BandStack(stages.Skip(4).Take(3)) : stages;
    }
}
