using System.ComponentModel;
using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>Sets <see cref="Evidence"/> against the unchanged background, which gets an intensity of 1.</summary>
/// <remarks>
/// <para>The method is our own, and its constants are those of <see cref="ScaleTuning"/>.</para>
/// <code>
/// tail      = Q(score, 0.995) - Q(score, 0.95)
/// variety   = ln(Q(spectral, 0.5) / Q(spectral, 0.1))
/// margin    = TypicalMargin + TailWeight (tail - TypicalTail) + VarietyWeight (variety - TypicalVariety)
/// gap       = GapShare (Q(score, 0.995) - BackgroundScore - GapOnset)
/// Threshold = exp(max(margin, gap))
/// intensity = exp(score - BackgroundScore), held between a floor and a ceiling that the magnitude sets
/// </code>
/// <para>
/// Q is a quantile, and variety, margin and gap each have bounds. So the threshold does not split the histogram, which
/// has one hump in most scenes; it moves into a gap only where change stands far apart from all other ground.
/// </para>
/// </remarks>
/// <param name="UsualScore">The <see cref="BackgroundScore"/>.</param>
/// <param name="UsualMagnitude">The <see cref="BackgroundMagnitude"/>.</param>
/// <param name="Cut">The <see cref="Threshold"/>.</param>
public sealed record ChangeScale(float UsualScore, float UsualMagnitude, double Cut)
{
    /// <summary>The quantile that is unchanged ground in any scene.</summary>
    private const double Quiet = 0.1;

    /// <summary>The quantiles between which the upper tail is measured.</summary>
    private const double TailStart = 0.95, TailEnd = 0.995;

    /// <summary>They only centre the line of the margin; moving them is the same as moving its height.</summary>
    private const double TypicalTail = 0.6, TypicalVariety = 0.55;

    /// <summary>The score of unchanged ground.</summary>
    public float BackgroundScore { get; init; } = UsualScore;

    /// <summary>The spectral change of unchanged ground, in standard deviations.</summary>
    public float BackgroundMagnitude { get; init; } = UsualMagnitude;

    /// <summary>The intensity from which ground is taken to have changed.</summary>
    public double Threshold { get; init; } = Cut;

    /// <summary>The former name of <see cref="BackgroundScore"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public float UsualScore { get => BackgroundScore; init => BackgroundScore = value; }

    /// <summary>The former name of <see cref="BackgroundMagnitude"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public float UsualMagnitude { get => BackgroundMagnitude; init => BackgroundMagnitude = value; }

    /// <summary>The former name of <see cref="Threshold"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double Cut { get => Threshold; init => Threshold = value; }

    private ScaleTuning Tuning { get; init; } = ScaleTuning.Default;

    /// <summary>Fits a sample of the planes of <see cref="Evidence.Stack"/>.</summary>
    public static ChangeScale Fit(float[][] evidence) => Fit(evidence, ScaleTuning.Default);

    /// <summary>The same for the steady method.</summary>
    public static ChangeScale Fit(float[][] evidence, SteadyTuning tuning) => Fit(evidence, tuning.Scale);

    /// <summary>Turns the score into the intensity, and the magnitude into a multiple of the background's.</summary>
    public void Apply(Evidence evidence) => Apply(evidence.Score, evidence.Magnitude);

    /// <inheritdoc cref="Apply(Evidence)"/>
    internal void Apply(Plane<float> score, Plane<float> magnitude)
    {
        var (floor, ceiling, rootCeiling) = Bounds();
        Arithmetic.Divide(magnitude.Span, BackgroundMagnitude);
        Pixelwise.Map(
            new Intensity(BackgroundScore, floor, ceiling, rootCeiling), score.Span, magnitude.Span, score.Span);
    }

    /// <summary>The multiples of the magnitude, and of its root, between which the intensity is held.</summary>
    internal (float Floor, float Ceiling, float RootCeiling) Bounds()
    {
        float threshold = (float)Threshold;
        float neededMagnitude = Math.Max(Tuning.NoiseGuard / threshold, Tuning.LeastChange / BackgroundMagnitude);
        return (
            Math.Min(Tuning.FloorShare, threshold / Tuning.FloorMagnitude),
            Tuning.CeilingMultiple,
            threshold / MathF.Sqrt(neededMagnitude));
    }

    internal static ChangeScale Fit(float[][] evidence, ScaleTuning tuning)
    {
        var sample = EvidenceSample.Of(evidence);
        Quantiles scores = new(sample.Score), magnitudes = new(sample.Magnitude), spectral = new(sample.Spectral);
        float background = Math.Min(scores.Median, scores[Quiet] + tuning.BackgroundSpan);
        float magnitude = Math.Min(magnitudes.Median, (float)Math.Exp(tuning.BackgroundSpan) * magnitudes[Quiet]);

        double tail = scores[TailEnd] - scores[TailStart];
        double variety = Math.Min(Math.Log(spectral.Median / spectral[Quiet]), tuning.GreatestVariety);
        double line = tuning.TypicalMargin
            + tuning.TailWeight * (tail - TypicalTail)
            + tuning.VarietyWeight * (variety - TypicalVariety);
        double margin = Math.Min(Math.Max(line, tuning.LeastMargin), tuning.GreatestMargin);
        double gap =
            Math.Min(tuning.GapShare * (scores[TailEnd] - background - tuning.GapOnset), tuning.GreatestGapMargin);
        return new(background, Math.Max(magnitude, tuning.LeastBackgroundMagnitude), Math.Exp(Math.Max(margin, gap)))
        {
            Tuning = tuning,
        };
    }

    /// <summary>Of the score and the magnitude. The root holds back gently, so weaker change keeps its rank.</summary>
    private readonly struct Intensity(float background, float floor, float ceiling, float rootCeiling) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.Min(
            Vector.Max(Vector.Exp(a - Vector.Create(background)), b * floor),
            Vector.Min(b * ceiling, Vector.SquareRoot(b) * rootCeiling));
    }
}
