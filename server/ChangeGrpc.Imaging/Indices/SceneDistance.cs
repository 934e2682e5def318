namespace ChangeGrpc.Imaging.Indices;

/// <summary>Compares a block's histograms at two dates (Wen, Huang, Zhang and Benediktsson 2016).</summary>
/// <remarks>
/// <code>
/// distance = Σ over cells (Σᵢ dᵢ² / Σᵢ dᵢ), with dᵢ = |beforeᵢ - afterᵢ|
/// </code>
/// A histogram is given for each cell, with frequencies as shares of the whole block's valid ground.
/// </remarks>
public static class SceneDistance
{
    /// <summary>Equations 10 to 12. Equal histograms are at distance 0.</summary>
    public static double Weighted(double[][] before, double[][] after) => before.Zip(after, (earlier, later) =>
    {
        double[] differences = [.. earlier.Zip(later, (first, second) => Math.Abs(first - second))];
        return differences.Sum() is > 0 and var total
            ? differences.Sum(difference => difference * difference) / total
            : 0;
    }).Sum();

    public static PrimitiveChange Of(int primitive, double[][] before, double[][] after)
    {
        double[] gains = [.. before.Zip(after, (earlier, later) => later[primitive] - earlier[primitive])];
        return new PrimitiveChange(gains.Sum(Math.Abs), gains.Sum());
    }
}
