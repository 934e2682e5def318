using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>What answers taught: the mean of a Gaussian process, which is high where change is wanted.</summary>
/// <param name="Examples">The features of each answered place.</param>
public sealed record Lesson(Hypothesis Hypothesis, float[][] Examples, float[] Weights)
{
    /// <summary>The probability from which mapping a pixel is expected to raise F1.</summary>
    public const double Threshold = 0.35;

    /// <summary>The mean that has that probability. Ground at the first map's threshold starts with it.</summary>
    internal const float Undecided = -0.8f;

    /// <summary>The log-odds of a unit of the mean. It makes the probability true on real pairs.</summary>
    private const float Calibration = 0.55f;

    /// <summary>The mean at each pixel of some features.</summary>
    /// <param name="workers">Share the rows out; the calling thread does them all if there are none.</param>
    public Plane<float> Mean(BandStack features, ParallelOptions? workers = null)
    {
        var means = new Plane<float>(features.Window);
        Parallel.For(
            means.Window.Top,
            means.Window.Bottom,
            workers ?? new ParallelOptions { MaxDegreeOfParallelism = 1 },
            y => Mean(features, y, means.Row(y)));
        return means;
    }

    /// <summary>Turns means into the probability of wanted change.</summary>
    public static void ToProbability(Span<float> means) => Pixelwise.Map(default(Logistic), means, means);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mean(BandStack features, int y, Span<float> means)
    {
        Span<Vector<float>> group = stackalloc Vector<float>[features.Count];
        for (int first = 0; first < means.Length; first += Vector<float>.Count)
        {
            for (int feature = 0; feature < group.Length; feature++)
            {
                group[feature] = Pixelwise.LoadPart(features[feature].Row(y)[first..]);
            }

            var mean = group[Feature.Prior] * (float)Hypothesis.MapWeight + Vector.Create(Undecided);
            for (int example = 0; example < Examples.Length; example++)
            {
                mean += Hypothesis.Covariance(group, Examples[example]) * Weights[example];
            }

            Pixelwise.StorePart(mean, means[first..]);
        }
    }

    private readonly struct Logistic : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var against = Vector.Exp((Vector.Create(Undecided) - a) * Calibration);
            return Vector<float>.One / (Vector<float>.One + against * (float)((1 - Threshold) / Threshold));
        }
    }
}
