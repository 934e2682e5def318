using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The threshold at which two means stand for a sample with least loss (Li and Lee 1993).</summary>
/// <remarks>
/// It maximises <c>Σ w μ ln μ</c>, where w is a class's share of the sample and μ its mean. Values are at least zero.
/// </remarks>
public static class MinimumCrossEntropy
{
    /// <inheritdoc cref="Splits.Best"/>
    public static double Threshold(Quantiles sample) =>
        Splits.Best(sample, (lower, upper) => Term(lower) + Term(upper));

    private static double Term(SplitClass side) => side.Mean > 0 ? side.Share * side.Mean * Math.Log(side.Mean) : 0;
}
