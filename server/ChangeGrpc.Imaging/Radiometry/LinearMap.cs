using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>The map <c>(value - Center) / Spread</c>, which turns a band into standard scores.</summary>
public readonly record struct LinearMap(double Center, double Spread)
{
    public void Apply(Span<float> values) =>
        Pixelwise.Map(new Scoring((float)Center, (float)(1 / Spread)), values, values);

    /// <summary>The same, with the scores held between two bounds.</summary>
    public void Apply(Span<float> values, float low, float high) =>
        Pixelwise.Map(new Holding(new Scoring((float)Center, (float)(1 / Spread)), low, high), values, values);

    public double Apply(double value) => (value - Center) / Spread;

    /// <summary>The map <c>scale * value + offset</c>.</summary>
    public static LinearMap Scaling(double scale, double offset) => new(-offset / scale, 1 / scale);

    /// <summary>This map and then another.</summary>
    public LinearMap Then(LinearMap next) => new(Center + next.Center * Spread, Spread * next.Spread);

    /// <summary>A range of scores as a range of values.</summary>
    public GreyScale Unapply(GreyScale scores) => new(Center + scores.Low * Spread, Center + scores.High * Spread);

    private readonly struct Holding(Scoring scoring, float low, float high) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ClampNative(scoring.Invoke(a, b, c), Vector.Create(low), Vector.Create(high)) | Vector.IsNaN(a);
    }

    private readonly struct Scoring(float center, float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (a - Vector.Create(center)) * scale;
    }
}
