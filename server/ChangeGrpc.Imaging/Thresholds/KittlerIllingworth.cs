using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The threshold of least error between two normal classes (Kittler and Illingworth 1986).</summary>
/// <remarks>
/// It minimises <c>Σ w ln(σ² / w²)</c>, where w is a class's share of the sample and σ² its variance.
/// </remarks>
public static class KittlerIllingworth
{
    /// <summary>A handful of equal values would fit a normal distribution perfectly.</summary>
    private const double SmallestClass = 0.005;

    /// <inheritdoc cref="Splits.Best"/>
    public static double Threshold(Quantiles sample) =>
        Splits.Best(sample, (lower, upper) => -Cost(lower) - Cost(upper));

    private static double Cost(SplitClass side) =>
        side.Share < SmallestClass || !(side.Variance > 1e-12 * side.Mean * side.Mean)
            ? double.PositiveInfinity
            : side.Share * Math.Log(side.Variance / (side.Share * side.Share));
}
