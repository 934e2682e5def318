using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>Turns a band into standard scores, with the wildest held in.</summary>
/// <param name="Floor">Is added to the band before its logarithm is taken; zero if none is.</param>
public readonly record struct BandScale(double Center, double Spread, double Floor)
{
    private const double Tail = 0.002;
    private const float Wildest = 5;

    /// <summary>Radar in power or amplitude reaches further above its median than this many times below.</summary>
    private const double Lopsided = 3;

    public static BandScale Fit(float[] sample, bool isRadar)
    {
        var order = new Quantiles(sample);
        (float low, float middle, float high) = (order[Tail], order.Median, order[1 - Tail]);
        double floor = isRadar && low >= 0 && high - middle > Lopsided * (middle - low) ? middle / 100 : 0;
        float[] held = Array.ConvertAll(sample, value => Math.Clamp(value, low, high));
        var (mean, variance) = Covariance.Of(
            [floor > 0 ? Array.ConvertAll(held, value => (float)Math.Log(value + floor)) : held]);
        return new BandScale(mean[0], Math.Sqrt(variance[0, 0]) is > 1e-9 and var spread ? spread : 1, floor);
    }

    /// <summary>Whether another scene's band may well be in the same units.</summary>
    public bool Suits(BandScale other) => Floor > 0 == other.Floor > 0
        && Math.Abs(Math.Log(Spread / other.Spread)) < Math.Log(4)
        && Math.Abs(Center - other.Center) < 3 * Math.Max(Spread, other.Spread);

    public void Apply(Span<float> values) =>
        Pixelwise.Map(new Scoring((float)Center, (float)(1 / Spread), (float)Floor), values, values);

    private readonly struct Scoring(float center, float scale, float floor) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var level = floor > 0 ? Vector.Log(Vector.Max(a, Vector<float>.Zero) + Vector.Create(floor)) : a;
            return Vector.Clamp(
                (level - Vector.Create(center)) * scale, Vector.Create(-Wildest), Vector.Create(Wildest));
        }
    }
}
