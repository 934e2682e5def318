using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>
/// Multivariate alteration detection (Nielsen et al. 1998), iteratively reweighted if asked (Nielsen 2007).
/// </summary>
/// <remarks>
/// <code>
/// Mᵢ = aᵢᵀ before - bᵢᵀ after
/// χ² = Σ (Mᵢ / σᵢ)²
/// </code>
/// The variates are the differences of the two dates' canonical variates, each over its deviation. No gain, offset or
/// mixing of bands changes them.
/// </remarks>
/// <param name="Variates">For each: a weight for every earlier band, one for every later band, and a constant.</param>
public sealed record AlterationDetection(IReadOnlyList<float[]> Variates)
{
    /// <summary>
    /// Added to variances of about one. It stands for rounding, and keeps equal or constant bands solvable.
    /// </summary>
    private const double Ridge = 1e-5;

    /// <summary>Reweighting ends once no canonical correlation moves by this much.</summary>
    private const double Converged = 1e-3;

    /// <summary>Fits the variates to samples of standardised bands.</summary>
    /// <param name="rounds">1 for MAD. Each further round weighs pixels by their chance of being unchanged.</param>
    public static AlterationDetection Fit(IReadOnlyList<float[]> before, IReadOnlyList<float[]> after, int rounds)
    {
        float[][] bands = [.. before, .. after];
        float[] weights = [.. before[0].Select(_ => 1f)];
        var (fit, correlations) = Solve(bands, weights);
        for (int round = 1; round < rounds; round++)
        {
            var previous = correlations;
            (fit, correlations) = Solve(bands, fit.NoChangeProbabilities(bands));
            if ((correlations - previous).InfinityNorm() < Converged)
            {
                break;
            }
        }

        return fit;
    }

    /// <summary>
    /// The root of the chi-square statistic. The stack has the earlier bands and then the later ones.
    /// </summary>
    public Plane<float> Distance(BandStack both)
    {
        var distance = new Plane<float>(both.Window);
        ChiSquare(band => both[band].Span, distance.Span);
        Arithmetic.Root(distance.Span);
        return distance;
    }

    /// <summary>For each pixel of a sample, the chance that an unchanged one would differ as much.</summary>
    public float[] NoChangeProbabilities(IReadOnlyList<float[]> both)
    {
        float[] squares = new float[both[0].Length];
        ChiSquare(band => both[band], squares);
        return Array.ConvertAll(
            squares, square => (float)SpecialFunctions.GammaUpperRegularized(Variates.Count / 2.0, square / 2.0));
    }

    private void ChiSquare(Func<int, ReadOnlySpan<float>> band, Span<float> squares)
    {
        using var variate = new Pooled<float>(squares.Length);
        squares.Clear();
        foreach (float[] weights in Variates)
        {
            variate.Span.Fill(weights[^1]);
            for (int index = 0; index < weights.Length - 1; index++)
            {
                Arithmetic.AddScaled(variate.Span, band(index), weights[index], variate.Span);
            }

            Arithmetic.AddSquares(squares, variate.Span);
        }
    }

    private static (AlterationDetection Fit, Vector<double> Correlations) Solve(float[][] bands, float[] weights)
    {
        int n = bands.Length / 2;
        var (mean, covariance) = Covariance.Of(bands, weights);
        var first = Covariance.Whitening(covariance.SubMatrix(0, n, 0, n), Ridge);
        var second = Covariance.Whitening(covariance.SubMatrix(n, n, n, n), Ridge);
        var canonical = (first * covariance.SubMatrix(0, n, n, n) * second).Svd();
        var (earlier, later) = (first * canonical.U, second * canonical.VT.Transpose());
        var variates = Enumerable.Range(0, n).Select(index =>
        {
            var variate = Vector<double>.Build.DenseOfEnumerable([.. earlier.Column(index), .. -later.Column(index)]);
            variate /= Math.Sqrt(Math.Max(variate * covariance * variate, 0) + Ridge * (variate * variate));
            return variate.Append(-(variate * mean)).Select(weight => (float)weight).ToArray();
        });
        return (new AlterationDetection([.. variates]), canonical.S);
    }
}
