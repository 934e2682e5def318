using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using Symmetricity = MathNet.Numerics.LinearAlgebra.Symmetricity;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>How each pixel of a pair looks, as features in which a distance of one tells places apart.</summary>
/// <remarks>
/// The colours are those of the pixel's field or roof at both dates. The look has the colour and texture of its
/// surroundings too, and goes mostly by the later date. Stored models rest on every constant here.
/// </remarks>
/// <param name="Scales">For the earlier bands, and then the later ones.</param>
/// <param name="Colors">
/// Rows of a weight for each band: as many for the earlier date as for the later, and for their difference.
/// </param>
public sealed record Appearance(BandScale[] Scales, float[][] Colors)
{
    /// <summary>How far around a window the first map is needed.</summary>
    public const int MapHalo = EdgeAwareSmoothing.Reach;

    /// <summary>How far the bands are.</summary>
    public const int Halo = MapHalo + 3;

    /// <summary>The weight of a colour that has unit variance over the scene.</summary>
    internal const float ColorWeight = 0.16f;

    private const int MostColors = 4;

    /// <summary>
    /// Full whitening, at 1, would make as much of the noise in the faintest colour as of brightness.
    /// </summary>
    private const double Whitening = 0.6;

    private const float EdgeContrast = 0.4f;

    /// <summary>Ground with less variance of detail than this is just smooth.</summary>
    private const float LeastDetail = 0.002f;

    public int FeatureCount => Feature.Colors + 8 * Colors.Length / 3 + Feature.Textures;

    /// <summary>How many rows of colours a pair has.</summary>
    public static int ColorRows(int bands) => 3 * Math.Min(bands, MostColors);

    /// <param name="sample">Of the earlier bands and then the later ones. It is spent.</param>
    public static Appearance Fit(float[][] sample, bool isRadar)
    {
        var scales = Array.ConvertAll(sample, band => BandScale.Fit(band, isRadar));
        foreach (var (scale, band) in scales.Zip(sample))
        {
            scale.Apply(band);
        }

        var (before, after) = (sample[..(sample.Length / 2)], sample[(sample.Length / 2)..]);
        float[][] change = [.. before.Zip(after, (was, now) => now.Zip(was, (one, other) => one - other).ToArray())];
        return new Appearance(scales, [.. Components(before), .. Components(after), .. Components(change)]);
    }

    /// <summary>
    /// The features of a window, in the order of <see cref="Feature"/>. The first two are NaN at nodata.
    /// </summary>
    /// <param name="bands">Of both dates, over the halo. They are spent.</param>
    /// <param name="firstMap">Over its own halo.</param>
    public BandStack Measure(BandStack bands, Plane<float> firstMap, Rectangle window)
    {
        foreach (var (scale, band) in Scales.Zip(bands))
        {
            scale.Apply(band.Span);
        }

        int count = Colors.Length / 3;
        BandStack before = new(bands.Take(bands.Count / 2)), after = new(bands.Skip(bands.Count / 2));
        var reach = Rectangle.Inflate(window, MapHalo, MapHalo);
        using var difference = BandStack.Difference(before, after);
        using var raw = new BandStack(
            Colors.Select((row, at) => Mix(at < count ? before : at < 2 * count ? after : difference, row)));
        using var fine = new BandStack(raw.Select(color => Smoothing.Tent(color, 1, reach)));
        using var guide = new BandStack(bands.Select(band => Smoothing.Tent(band, 1, reach)));
        using var detail = DetailProducts(before, after);
        using var even = EdgeAwareSmoothing.Apply(
            [.. fine, detail[0], detail[1], firstMap], guide, EdgeContrast, window);
        using var broad = new BandStack(detail.Select(product => Smoothing.Tent(product, 4, window)));

        IEnumerable<Plane<float>> Weighted(IEnumerable<Plane<float>> planes, float weight, int octaves = 0) =>
            planes.Select(plane =>
            {
                using var smooth = octaves > 0 ? Smoothing.Tent(plane, octaves) : null;
                var feature = new Plane<float>(window);
                for (int y = window.Top; y < window.Bottom; y++)
                {
                    Pixelwise.Map(new Weighing(weight), (smooth ?? plane).Row(y, window), feature.Row(y));
                }

                return feature;
            });
        Plane<float> Of<TOperator>(TOperator function, Plane<float> a, Plane<float> b, Plane<float> c)
            where TOperator : struct, IPixelOperator
        {
            var feature = new Plane<float>(window);
            Pixelwise.Map(function, a.Span, b.Span, c.Span, feature.Span);
            return feature;
        }

        Plane<float> start = firstMap.Crop(window), prior = new(window);
        Arithmetic.Mix(start.Span, even[^1].Span, 0.7f, prior.Span);
        Nodata.Copy(even[0], start);
        return new BandStack(
        [
            start, prior, .. Positions(window),
            .. Weighted(even.Take(3 * count), ColorWeight),
            .. Weighted(fine.Skip(2 * count), 0.12f),
            .. Weighted(raw.Skip(count), 0.31f, octaves: 2),
            .. Weighted(even.Skip(count).Take(count), 0.5f),
            .. Weighted(fine.Skip(count).Take(count), 0.43f, octaves: 4),
            Of(new Roughness(0.2f), even[^3], even[^3], even[^3]),
            Of(new Roughness(0.2f), even[^2], even[^2], even[^2]),
            Of(new Roughening(0.27f), broad[0], broad[1], broad[2]),
            Of(new Correlation(0.48f), broad[0], broad[1], broad[2]),
        ]);
    }

    /// <summary>The main components of some bands, partly whitened, with a total variance of one.</summary>
    private static IEnumerable<float[]> Components(float[][] bands)
    {
        var eigen = Covariance.Of(bands).Covariance.Evd(Symmetricity.Symmetric);
        var main = eigen.D.Diagonal().Index().OrderByDescending(each => each.Item).Take(MostColors).ToArray();
        double ridge = 0.02 * main.Average(each => each.Item) + 1e-6;
        double total = Math.Sqrt(main.Sum(each => Math.Pow(each.Item + ridge, 1 - Whitening)));
        return main.Select(each =>
            (eigen.EigenVectors.Column(each.Index) * Math.Pow(each.Item + ridge, -Whitening / 2) / total)
            .Select(weight => (float)weight).ToArray());
    }

    private static Plane<float> Mix(BandStack bands, float[] weights)
    {
        var mixed = new Plane<float>(bands.Window, 0);
        foreach (var (band, weight) in bands.Zip(weights))
        {
            Arithmetic.AddScaled(mixed.Span, band.Span, weight, mixed.Span);
        }

        return mixed;
    }

    /// <summary>The square of each date's fine detail, and the product of the two.</summary>
    private static BandStack DetailProducts(BandStack before, BandStack after)
    {
        static Plane<float> Detail(BandStack date)
        {
            using var brightness = date.Mean();
            using var smooth = Smoothing.Tent(brightness, 2);
            var detail = brightness.Crop(smooth.Window);
            Arithmetic.Subtract(detail.Span, smooth.Span, detail.Span);
            return detail;
        }

        Plane<float> earlier = Detail(before), later = Detail(after), both = new(earlier.Window);
        Arithmetic.Multiply(earlier.Span, later.Span, both.Span);
        Arithmetic.Multiply(earlier.Span, earlier.Span, earlier.Span);
        Arithmetic.Multiply(later.Span, later.Span, later.Span);
        return new BandStack([earlier, later, both]);
    }

    private static Plane<float>[] Positions(Rectangle window)
    {
        Plane<float> columns = new(window), rows = new(window);
        float[] across = [.. Enumerable.Range(window.X, window.Width).Select(x => (float)x)];
        for (int y = window.Top; y < window.Bottom; y++)
        {
            across.CopyTo(columns.Row(y));
            rows.Row(y).Fill(y);
        }

        return [columns, rows];
    }

    private static Vector<float> Floored(Vector<float> variance) =>
        variance + Vector.Create(LeastDetail);

    private readonly struct Weighing(float weight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a * weight;
    }

    private readonly struct Roughness(float weight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Log(Floored(a)) * (weight / 2);
    }

    private readonly struct Roughening(float weight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Log(Floored(b) / Floored(a)) * (weight / 2);
    }

    private readonly struct Correlation(float weight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            c / Vector.SquareRoot(Floored(a) * Floored(b)) * weight;
    }
}
