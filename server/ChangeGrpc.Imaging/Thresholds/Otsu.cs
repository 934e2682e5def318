using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The cut that leaves the most variance between two classes (Otsu 1979).</summary>
public static class Otsu
{
    /// <inheritdoc cref="Splits.Best"/>
    public static double Threshold(Quantiles sample) =>
        Splits.Best(
            sample,
            (lower, upper) => lower.Share * upper.Share * (upper.Mean - lower.Mean) * (upper.Mean - lower.Mean));
}
