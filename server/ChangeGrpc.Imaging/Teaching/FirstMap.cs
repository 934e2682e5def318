using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>Brings the intensity of any method onto the scale of <see cref="Feature.FirstMap"/>.</summary>
public static class FirstMap
{
    private const float Surest = 2;

    /// <summary>The odds of <see cref="Fusion.Confidence"/> are the cube of an intensity over its threshold.</summary>
    private const float OddsPower = 3;

    public static void FromIntensity(Span<float> intensities, double threshold) =>
        Pixelwise.Map(new Ratio((float)threshold), intensities, intensities);

    public static void FromProbability(Span<float> probabilities, double threshold) => Pixelwise.Map(
        new OddsRatio((float)(threshold / Math.Max(1 - threshold, 1e-3))), probabilities, probabilities);

    /// <summary>Turns the feature into a number from 0 to 1, which is a half at the threshold.</summary>
    public static void ToConfidence(Span<float> values) => Pixelwise.Map(default(Logistic), values, values);

    private static Vector<float> Held(Vector<float> ratio, float power) => Vector.Clamp(
        Vector.Log(Vector.Max(ratio, Vector.Create(1e-6f))) / power, Vector.Create(-Surest), Vector.Create(Surest));

    private readonly struct Logistic : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector<float>.One / (Vector<float>.One + Vector.Exp(a * -OddsPower));
    }

    private readonly struct Ratio(float threshold) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Held(a / threshold, 1);
    }

    private readonly struct OddsRatio(float odds) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Held(a / Vector.Max(Vector<float>.One - a, Vector.Create(1e-6f)) / odds, OddsPower);
    }
}
