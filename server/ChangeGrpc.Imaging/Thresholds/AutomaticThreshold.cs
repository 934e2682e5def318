using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The default cut for a change magnitude, which needs no labels.</summary>
/// <remarks>
/// Otsu's cut is right where change is common and distinct, but it splits any histogram in two, even one of pure
/// noise. The median tells how much unchanged ground differs, or else the lower quartile does, where half of it
/// changed. Change must pass both.
/// </remarks>
public static class AutomaticThreshold
{
    private const double TimesTheMedian = 3;

    public static double Threshold(Quantiles sample) =>
        Math.Max(Otsu.Threshold(sample), TimesTheMedian * Math.Min(sample.Median, 2 * sample[0.25]));
}
