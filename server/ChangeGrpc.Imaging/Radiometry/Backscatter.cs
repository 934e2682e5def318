using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>
/// Puts a band of radar on a logarithmic scale, where a ratio is a difference and speckle is additive.
/// </summary>
/// <param name="Floor">What is added before the logarithm is taken; null if the band is logarithmic already.</param>
public sealed record Backscatter(float? Floor)
{
    public const int Halo = 1 + 2 * ((1 << Octaves) - 1);

    /// <summary>Twice over, this averages some 65 pixels, which leaves an eighth of the speckle.</summary>
    private const int Octaves = 2;

    /// <summary>Of the mean. Under it a ratio tells of the sensor's noise, and not of the ground.</summary>
    private const float FloorShare = 0.05f;

    /// <summary>Speckle grows with the first power of a linear value, and not at all with decibels.</summary>
    private const double LinearFrom = 0.25;

    /// <summary>The planes that <see cref="Of"/> needs a sample of: a band's local mean, and its speckle.</summary>
    public static IEnumerable<Plane<float>> Survey(Plane<float> band, Rectangle window)
    {
        var (mean, speckle) = (Smoothing.Tent(band, Octaves, window), band.Crop(window));
        Arithmetic.Subtract(speckle.Span, mean.Span, speckle.Span);
        return [mean, speckle];
    }

    /// <summary>
    /// Tells power and amplitude from decibels, scaled or not, by how speckle grows with brightness.
    /// </summary>
    /// <param name="dates">One scale is chosen for both, unless only one has the negative values of decibels.</param>
    public static Backscatter[] Of(IReadOnlyList<(float[] Mean, float[] Speckle)> dates)
    {
        double?[] growths = [.. dates.Select(date => Growth(date.Mean, date.Speckle))];
        bool isLinear = growths.Average() > LinearFrom;
        return
        [
            .. dates.Zip(growths, (date, growth) =>
                new Backscatter(isLinear && growth is not null ? FloorShare * date.Mean.Average() : null)),
        ];
    }

    /// <summary>The band on a logarithmic scale, over a window that is a pixel smaller on every side.</summary>
    public Plane<float> Level(Plane<float> band)
    {
        if (Floor is not { } floor)
        {
            return band.Crop(Rectangle.Inflate(band.Window, -1, -1));
        }

        // The logarithm of a single look has a long dark tail, which a little averaging takes away first.
        var level = Smoothing.Binomial(band);
        Pixelwise.Map(new Logarithm(floor), level.Span, level.Span);
        return level;
    }

    /// <summary>A level with its speckle averaged away.</summary>
    public static Plane<float> Despeckle(Plane<float> level, Rectangle window)
    {
        using var once = Smoothing.Tent(level, Octaves);
        return Smoothing.Tent(once, Octaves, window);
    }

    /// <summary>The exponent, between the darkest and the brightest third; null for negative values.</summary>
    private static double? Growth(float[] mean, float[] speckle)
    {
        var quantiles = new Quantiles(mean);
        (double Level, double Speckle) Third(Func<float, bool> holds)
        {
            int[] pixels = [.. Enumerable.Range(0, mean.Length).Where(pixel => holds(mean[pixel]))];
            return (pixels.Average(pixel => mean[pixel]), pixels.Average(pixel => Math.Abs(speckle[pixel])));
        }

        var (dark, bright) =
            (Third(value => value <= quantiles[1 / 3.0]), Third(value => value >= quantiles[2 / 3.0]));
        double growth = Math.Log(bright.Speckle / dark.Speckle) / Math.Log(bright.Level / dark.Level);
        return dark.Level < 0 || bright.Level <= 0 ? null : double.IsFinite(growth) ? growth : 1;
    }

    private readonly struct Logarithm(float floor) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Log(Vector.Max(a, Vector<float>.Zero) + Vector.Create(floor));
    }
}
