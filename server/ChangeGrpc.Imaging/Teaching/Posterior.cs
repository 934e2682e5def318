using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>A Gaussian process classifier that has learned from answers, of which a few may be wrong.</summary>
/// <remarks>
/// It is fitted by expectation propagation (Minka 2001; Rasmussen and Williams 2006, section 3.6), with all sites
/// updated at once. That also tells how likely each answer is by the others alone.
/// </remarks>
public sealed class Posterior
{
    private const int Rounds = 8;
    private const double Damping = 0.7;

    /// <summary>An answer that looks like a slip would otherwise add variance, which is not always stable.</summary>
    private const double LeastCurvature = 0.02;

    /// <summary>Questions are chosen where the hypotheses differ, so their evidence counts for less.</summary>
    private const double EvidenceWeight = 0.7;

    private Posterior(Hypothesis hypothesis, float[][] examples, Judgement[] answers)
    {
        int count = examples.Length;
        Lesson = new Lesson(hypothesis, examples, new float[count]);
        (Precision, Likelihoods) =
            (Matrix<double>.Build.Dense(Math.Max(1, count), Math.Max(1, count)), new double[count]);
        if (count == 0)
        {
            return;
        }

        var covariance = Matrix<float>.Build.DenseOfRowArrays(hypothesis.Covariances(examples, examples)).ToDouble();
        covariance = (covariance + covariance.Transpose()) / 2;
        double[] priors = [.. examples.Select(each => hypothesis.MapWeight * each[Feature.Prior] + Lesson.Undecided)];
        Vector<double> sitePrecisions = Vector<double>.Build.Dense(count), siteShifts = sitePrecisions.Clone();
        Vector<double> cavityMeans = sitePrecisions.Clone(), cavityVariances = covariance.Diagonal();
        (double Likelihood, double Slope, double Curvature) Tilt(int site) =>
            answers[site].Weigh(priors[site] + cavityMeans[site], cavityVariances[site]);
        for (int round = 0; round < Rounds; round++)
        {
            for (int site = 0; site < count; site++)
            {
                var (_, slope, curvature) = Tilt(site);
                curvature = Math.Max(curvature, LeastCurvature / (1 + cavityVariances[site]));
                double kept = 1 - cavityVariances[site] * curvature;
                sitePrecisions[site] = double.Lerp(sitePrecisions[site], curvature / kept, Damping);
                siteShifts[site] = double.Lerp(
                    siteShifts[site], (slope + curvature * cavityMeans[site]) / kept, Damping);
            }

            var factor = (covariance + Matrix<double>.Build.DenseOfDiagonalVector(1 / sitePrecisions)).Cholesky();
            Precision = factor.Solve(Matrix<double>.Build.DenseIdentity(count));
            Vector<double> siteMeans = siteShifts / sitePrecisions, weights = Precision * siteMeans;
            LogEvidence = -(factor.DeterminantLn + weights * siteMeans) / 2;
            for (int site = 0; site < count; site++)
            {
                double own = Precision[site, site];
                cavityVariances[site] = Math.Max(1 / own - 1 / sitePrecisions[site], 1e-3);
                cavityMeans[site] = siteMeans[site] - weights[site] / own;
                (Lesson.Weights[site], Likelihoods[site]) = ((float)weights[site], Tilt(site).Likelihood);
                LogEvidence += Math.Log(Likelihoods[site] / Math.Sqrt(own)) + weights[site] * weights[site] / own / 2;
            }
        }
    }

    public Lesson Lesson { get; }

    /// <summary>The probability of each answer, by the first map and all the other answers.</summary>
    public double[] Likelihoods { get; }

    /// <summary>The inverse of the examples' covariance with their sites' own added.</summary>
    internal Matrix<double> Precision { get; }

    /// <summary>The logarithm of the probability of all the answers.</summary>
    internal double LogEvidence { get; }

    /// <summary>Trusts the first map as far as the answers bear it out.</summary>
    /// <param name="trust">The probability, before any answer, that it is about right.</param>
    public static Posterior Fit(float[][] examples, Judgement[] answers, double trust)
    {
        double evidence = Under(Hypothesis.Trusting, examples, answers).LogEvidence
            - Under(Hypothesis.Doubting, examples, answers).LogEvidence;
        double doubt = 1 / (1 + trust / (1 - trust) * Math.Exp(EvidenceWeight * evidence));

        // A user's example is no oddity of its own spot. It was one above, or a single click would end all trust.
        float[][] placed =
        [
            .. examples.Zip(answers, (features, answer) => answer.IsExample
                ? [.. features[..Feature.X], Feature.Nowhere, .. features[(Feature.X + 1)..]]
                : features),
        ];
        return Under(Hypothesis.Trusting.Toward(Hypothesis.Doubting, doubt), placed, answers);
    }

    internal static Posterior Under(Hypothesis hypothesis, float[][] examples, Judgement[] answers) =>
        new(hypothesis, examples, answers);
}
