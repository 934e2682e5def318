using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The threshold that leaves the most variance between two classes (Otsu 1979).</summary>
/// <remarks>It maximises <c>w₀ w₁ (μ₁ - μ₀)²</c>, where w is a class's share of the sample and μ its mean.</remarks>
public static class Otsu
{
    /// <inheritdoc cref="Splits.Best"/>
    public static double Threshold(Quantiles sample) =>
        Splits.Best(
            sample,
            (lower, upper) => lower.Share * upper.Share * (upper.Mean - lower.Mean) * (upper.Mean - lower.Mean));
}
