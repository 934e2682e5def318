using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>Sets <see cref="Evidence"/> against a scene's unchanged ground, which gets an intensity of 1.</summary>
/// <param name="Cut">The intensity from which ground is taken to have changed.</param>
public sealed record ChangeScale(float UsualScore, float UsualMagnitude, double Cut)
{
    /// <summary>The least intensity, as a share of the spectral change: a plain new lake is found too.</summary>
    private const float Least = 0.55f;

    /// <summary>The most, as a multiple of it: the still ground beside that lake is not.</summary>
    private const float Most = 2.5f;

    /// <summary>In standard deviations. Two images that agree better than this do not make rounding change.</summary>
    private const float LeastMagnitude = 0.08f;

    /// <summary>Fits a sample of the planes of <see cref="Evidence.Stack"/>.</summary>
    /// <remarks>
    /// The cut does not split the histogram, which has one hump in most scenes. It lies a distance above the usual
    /// score, and further where the upper tail is long or unchanged ground varies much.
    /// </remarks>
    public static ChangeScale Fit(float[][] evidence)
    {
        Quantiles scores = new(evidence[0]), magnitudes = new(evidence[1]), spectral = new(evidence[3]);
        double tail = scores[0.995] - scores[0.95];
        double variety = Math.Log(spectral.Median / spectral[0.1]);
        double distance = Math.Clamp(0.98 + 1.8 * (tail - 0.6) + 2.0 * (variety - 0.55), 0.5, 1.4);

        // The median is unchanged ground unless half of the scene changed; the first decile is, even then.
        return new ChangeScale(
            Math.Min(scores.Median, scores[0.1] + 1),
            Math.Max(Math.Min(magnitudes.Median, MathF.E * magnitudes[0.1]), LeastMagnitude),
            Math.Exp(distance));
    }

    /// <summary>Turns the score into the intensity, and the magnitude into a multiple of the usual one.</summary>
    public void Apply(Evidence evidence)
    {
        var (score, magnitude) = (evidence.Score, evidence.Magnitude);
        Arithmetic.Divide(magnitude.Span, UsualMagnitude);
        Pixelwise.Map(new Intensity(UsualScore), score.Span, magnitude.Span, score.Span);
    }

    private readonly struct Intensity(float usual) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Min(Vector.Max(Vector.Exp(a - Vector.Create(usual)), b * Least), b * Most);
    }
}
