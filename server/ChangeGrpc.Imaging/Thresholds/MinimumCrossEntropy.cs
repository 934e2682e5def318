using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The cut at which two means stand for values of at least zero with least loss (Li and Lee 1993).</summary>
public static class MinimumCrossEntropy
{
    /// <inheritdoc cref="Splits.Best"/>
    public static double Threshold(Quantiles sample) =>
        Splits.Best(sample, (lower, upper) => Term(lower) + Term(upper));

    private static double Term(SplitClass side) => side.Mean > 0 ? side.Share * side.Mean * Math.Log(side.Mean) : 0;
}
