using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Fusion;

/// <summary>An intensity as a number from 0 to 1: a half at the threshold, and eight ninths at twice that.</summary>
/// <remarks>
/// <code>
/// confidence = 1 / (1 + (threshold / intensity)³)
/// </code>
/// The curve is our own. It ranks change, and is not a calibrated probability.
/// </remarks>
public static class Confidence
{
    /// <param name="cut">The threshold.</param>
    public static double Of(double intensity, double cut) => 1 / (1 + Math.Pow(cut / intensity, 3));

    /// <param name="cut">The threshold.</param>
    public static void Apply(Span<float> intensities, double cut) =>
        Pixelwise.Map(new Squashing((float)cut), intensities, intensities);

    private readonly struct Squashing(float threshold) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            a * a * a / (a * a * a + Vector.Create(threshold * threshold * threshold));
    }
}
