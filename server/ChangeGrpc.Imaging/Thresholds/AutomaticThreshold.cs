using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>Our default threshold for a change magnitude, which needs no labels.</summary>
/// <remarks>
/// <code>
/// threshold = max(Otsu's, 3 min(median, 2 lower quartile))
/// </code>
/// Otsu's threshold is right where change is common and distinct, but it splits any histogram in two, even one of pure
/// noise. The median tells how much unchanged ground differs, or else the lower quartile does, where half of it
/// changed. Change must pass both.
/// </remarks>
public static class AutomaticThreshold
{
    /// <summary>Noise seldom reaches this multiple of its own median.</summary>
    private const double TimesTheMedian = 3;

    /// <summary>A median that is more than this many lower quartiles is taken to be changed ground.</summary>
    private const double QuartilesPerMedian = 2;

    public static double Threshold(Quantiles sample) =>
        Math.Max(Otsu.Threshold(sample), TimesTheMedian * Math.Min(sample.Median, QuartilesPerMedian * sample[0.25]));
}
