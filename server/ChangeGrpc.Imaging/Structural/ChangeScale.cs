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

    /// <summary>The multiple of the usual spectral change without which no pixel reaches the cut.</summary>
    /// <remarks>Noise alone gives a low cut, and unlike detail wherever the ground is smooth.</remarks>
    private float Needed => Math.Max(2.6f / (float)Cut, 0.2f / UsualMagnitude);

    /// <summary>Fits a sample of the planes of <see cref="Evidence.Stack"/>.</summary>
    /// <remarks>
    /// The cut does not split the histogram, which has one hump in most scenes. It lies a distance above the usual
    /// score, and further where the upper tail is long or unchanged ground varies much. Where change stands far apart
    /// from all other ground, the cut moves into the gap.
    /// </remarks>
    public static ChangeScale Fit(float[][] evidence)
    {
        Quantiles scores = new(evidence[0]), magnitudes = new(evidence[1]), spectral = new(evidence[3]);

        // The median is unchanged ground unless half of the scene changed; the first decile is, even then.
        float usual = Math.Min(scores.Median, scores[0.1] + 1);
        float magnitude = Math.Min(magnitudes.Median, MathF.E * magnitudes[0.1]);

        double tail = scores[0.995] - scores[0.95];
        double variety = Math.Min(Math.Log(spectral.Median / spectral[0.1]), 0.75);
        double distance = Math.Clamp(0.98 + 1.8 * (tail - 0.6) + 2.0 * (variety - 0.55), 0.5, 1.4);
        double gap = Math.Min(0.6 * (scores[0.995] - usual - 1), 2.3);
        return new ChangeScale(usual, Math.Max(magnitude, LeastMagnitude), Math.Exp(Math.Max(distance, gap)));
    }

    /// <summary>Turns the score into the intensity, and the magnitude into a multiple of the usual one.</summary>
    public void Apply(Evidence evidence)
    {
        var (score, magnitude) = (evidence.Score, evidence.Magnitude);
        Arithmetic.Divide(magnitude.Span, UsualMagnitude);
        var intensity = new Intensity(UsualScore, Math.Min(Least, (float)Cut / 4), (float)Cut / MathF.Sqrt(Needed));
        Pixelwise.Map(intensity, score.Span, magnitude.Span, score.Span);
    }

    /// <summary>Of the score and the magnitude. The root holds back gently, so weaker change keeps its rank.</summary>
    private readonly struct Intensity(float usual, float floor, float ceiling) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.Min(
            Vector.Max(Vector.Exp(a - Vector.Create(usual)), b * floor),
            Vector.Min(b * Most, Vector.SquareRoot(b) * ceiling));
    }
}
