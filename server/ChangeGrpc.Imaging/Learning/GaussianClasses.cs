using ChangeGrpc.Imaging.Statistics;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>Maximum likelihood and minimum distance on principal components (Erener and Düzgün 2009).</summary>
/// <remarks>
/// <code>
/// cost by likelihood = ln |C| + (x - μ)ᵀ C⁻¹ (x - μ)
/// cost by distance   = |x - μ|²
/// </code>
/// A pixel x goes to the class of least cost, whose mean is μ and covariance C.
/// </remarks>
/// <param name="Projection">From the features to the space that classes are told apart in.</param>
public sealed record GaussianClasses(Matrix<double> Projection)
{
    /// <summary>In variances of the scene. Under this, a class has no spread in some direction.</summary>
    private const double Singular = 1e-6;

    /// <summary>What such a class is then widened by, so that its covariance can be inverted.</summary>
    private const double Ridge = 1e-3;

    /// <summary>
    /// Keeps the first features as they are, and the principal components of the rest; all standardised.
    /// </summary>
    /// <param name="scene">A sample of each feature over the whole image.</param>
    /// <param name="kept">How many features are kept as they are.</param>
    /// <param name="variance">The share of the others' variance that the components are to explain.</param>
    public static GaussianClasses Project(IReadOnlyList<float[]> scene, int kept, double variance)
    {
        var covariance = Covariance.Of(scene).Covariance;
        var scales = Matrix<double>.Build.DenseOfDiagonalVector(
            covariance.Diagonal().Map(own => own > 0 ? 1 / Math.Sqrt(own) : 0));
        int rest = scene.Count - kept;
        var eigen = (scales * covariance * scales).SubMatrix(kept, rest, kept, rest).Evd(Symmetricity.Symmetric);
        double[] variances = [.. eigen.D.Diagonal().Reverse()];
        int components = Enumerable.Range(1, rest)
            .FirstOrDefault(count => variances.Take(count).Sum() >= variance * variances.Sum(), rest);
        var axes = Matrix<double>.Build.Dense(kept + components, scene.Count, (row, column) =>
            row < kept
                ? (row == column ? 1 : 0)
                : column < kept ? 0 : eigen.EigenVectors[column - kept, rest - 1 - (row - kept)]);
        return new GaussianClasses(axes * scales);
    }

    /// <summary>A class from its samples, and whether its covariance was singular and had to be widened.</summary>
    /// <param name="byLikelihood">False for the distance from the mean.</param>
    public (QuadraticClass Class, bool WasSingular) Fit(IReadOnlyList<float[]> samples, bool byLikelihood)
    {
        var (mean, covariance) = Covariance.Of(samples);
        var (weights, penalty, isSingular) = (Projection, 0.0, false);
        if (byLikelihood)
        {
            covariance =
                Projection * covariance * Projection.Transpose() * (samples[0].Length / Math.Max(
                    1.0, samples[0].Length - 1));
            var variances = covariance.Evd(Symmetricity.Symmetric).D.Diagonal();
            isSingular = variances.Minimum() < Singular;
            double ridge = isSingular ? Ridge : 0;
            weights = Covariance.Whitening(covariance, ridge) * Projection;
            penalty = variances.Sum(own => Math.Log(Math.Max(own, 0) + ridge));
        }

        return (
            new QuadraticClass([.. weights.EnumerateRows().Select(row => (double[])[.. row, -(row * mean)])], penalty),
            isSingular);
    }
}
