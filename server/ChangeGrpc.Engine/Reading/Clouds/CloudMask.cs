using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Clouds;

/// <summary>A provider's mask, read as 1 on cloud, cirrus, heavy haze and their shadows, and as 0 elsewhere.</summary>
/// <remarks>Snow and water are ground, and stay.</remarks>
/// <param name="Marked">For each code, whether it marks cloud; null if values from a threshold up do.</param>
internal sealed record CloudMask(RasterSource Codes, byte[]? Marked, float Threshold) : IVirtualRaster
{
    /// <summary>The default of s2cloudless, which makes most such probabilities.</summary>
    private const float CloudyFrom = 0.4f;

    /// <summary>An image without the ground that a mask of a known kind marks.</summary>
    public static RasterSource Apply(RasterSource image, RasterSource mask, MaskKind kind, Run run)
    {
        Alignment.Overlap(image, mask, run);
        var marks = RasterSource.Of(Decode(mask, kind, run), mask, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
        var laid = Enlarged.Onto(image.Grid, marks, Resampling.Near, run);
        var grown = RasterSource.Of(new GrownMarks(laid), laid, laid.Bands);
        return image with { Masks = [.. image.Masks, new SourceMask(grown, MaskReason.ProviderMask)] };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        using var codes = context.Read(Codes, window);
        var marks = new Plane<float>(window, 0);
        var target = marks.Span;
        foreach (var band in codes)
        {
            var values = band.Span;
            for (int i = 0; i < values.Length; i++)
            {
                float code = values[i];
                if (Marked is null ? code >= Threshold : code >= 0 && code < Marked.Length && Marked[(int)code] != 0)
                {
                    target[i] = 1;
                }
            }
        }

        return new BandStack([marks]);
    }

    private static CloudMask Decode(RasterSource mask, MaskKind kind, Run run)
    {
        int needed = kind switch { MaskKind.Udm2 => 6, MaskKind.MskClassi => 2, _ => 1 };
        if (mask.Bands.Count < needed)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{mask} has {Words.Count(mask.Bands.Count, "band")}, too few for {CloudMaskNames.Title(kind)}.");
        }

        // In a mask of several bands, a declared nodata of zero would blank them all.
        static SourceBand WithZero(SourceBand band) => band.NoData == 0 ? band with { NoData = float.NaN } : band;
        RasterSource Bands(params int[] numbers) =>
            mask with { Bands = [.. mask.Select(numbers).Bands.Select(WithZero)] };
        CloudMask Table(int count, Func<int, bool> isCloud) =>
            new(Bands(1), [.. Enumerable.Range(0, count).Select(code => (byte)(isCloud(code) ? 1 : 0))], 0);
        float[] Sample() => SceneSample.OfBrightness(Bands(1), run);
        return kind switch
        {
            // Defective, cloud shadow, cloud of medium and of high probability, and cirrus.
            MaskKind.Scl => Table(12, code => code is 1 or 3 or 8 or 9 or 10),

            // Bits 1 to 4: dilated cloud, cirrus, cloud and shadow.
            MaskKind.QaPixel => Table(1 << 16, code => (code & 0b11110) != 0),

            // The program's classes have 2 for shadow and 4 for cloud; HLS has cirrus, cloud, its rim and shadow in
            // bits.
            MaskKind.Fmask when Sample().All(code => code is <= 4 or 255) => Table(255, code => code is 2 or 4),
            MaskKind.Fmask => Table(255, code => (code & 0b1111) != 0),

            // Opaque cloud and cirrus; then shadow, heavy haze and cloud.
            MaskKind.MskClassi => new CloudMask(Bands(1, 2), null, float.Epsilon),
            MaskKind.Udm2 => new CloudMask(Bands(3, 5, 6), null, float.Epsilon),
            MaskKind.Probability => new CloudMask(Bands(1), null, CloudyFrom * Certainty(Sample())),
            _ => new CloudMask(Bands(1), null, float.Epsilon),
        };
    }

    /// <summary>The value that stands for certain cloud.</summary>
    private static float Certainty(float[] sample) =>
        sample.Any(value => value is > 100 and < 255) ? 255
        : sample.All(value => value <= 1) && !sample.All(float.IsInteger) ? 1
        : 100;
}
