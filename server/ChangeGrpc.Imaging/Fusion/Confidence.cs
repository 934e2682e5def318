using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Fusion;

/// <summary>An intensity as a number from 0 to 1: a half at the cut, and eight ninths at twice the cut.</summary>
public static class Confidence
{
    public static double Of(double intensity, double cut) => 1 / (1 + Math.Pow(cut / intensity, 3));

    public static void Apply(Span<float> intensities, double cut) =>
        Pixelwise.Map(new Squashing((float)cut), intensities, intensities);

    private readonly struct Squashing(float cut) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            a * a * a / (a * a * a + Vector.Create(cut * cut * cut));
    }
}
