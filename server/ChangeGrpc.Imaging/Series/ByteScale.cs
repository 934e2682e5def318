using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Keeps a band in bytes, in fine steps near its usual value and in coarser ones far from it.</summary>
/// <remarks>
/// <code>
/// value = Center + Spread × u (1 + |u| / 8) / 48, where u = code - 128
/// </code>
/// The codes from 1 to 255 span 44 spreads each way, and 0 is a gap. Stored histories rest on these numbers.
/// </remarks>
public readonly record struct ByteScale(float Center, float Spread)
{
    public const byte Gap = 0;

    private const float Middle = 128, Knee = 8, Steps = 48;

    /// <summary>In spreads. It is a little less than the codes span.</summary>
    private const float Span = 40;

    /// <summary>Of the centre: leaves room for change in a band that is all but even.</summary>
    private const float LeastSpread = 0.01f;

    public static ByteScale Fit(ReadOnlySpan<float> sample)
    {
        var values = new Quantiles(sample);
        double reach = Math.Max(values[0.9999] - values.Median, values.Median - values[0.0001]);
        double least = Math.Max(LeastSpread * Math.Abs(values.Median), 1e-12);
        return new ByteScale(values.Median, (float)Math.Max(Math.Max(values.Deviation, reach / Span), least));
    }

    public Plane<byte> Encode(Plane<float> band)
    {
        var codes = new Plane<byte>(band.Window);
        Narrowing.ToBytes(new Encoding(this), band.Span, codes.Span);
        return codes;
    }

    /// <summary>The value of each code; NaN for a gap.</summary>
    public float[] Table()
    {
        float[] table = new float[256];
        for (int code = 0; code < table.Length; code++)
        {
            table[code] = code == Gap ? float.NaN : Decode(Vector.Create((float)code))[0];
        }

        return table;
    }

    /// <summary>The scale that reads the same codes as values that are divided, and then lowered.</summary>
    public ByteScale Then(double divisor, double less) =>
        new((float)(Center / divisor - less), (float)(Spread / divisor));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vector<float> Decode(Vector<float> codes)
    {
        var steps = codes - Vector.Create(Middle);
        return Vector.Create(Center) + steps * (Vector.Create(Knee) + Vector.Abs(steps)) * (Spread / (Knee * Steps));
    }

    private readonly struct Encoding(ByteScale scale) : IPixelOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var away = (a - Vector.Create(scale.Center)) * (Knee * Steps / scale.Spread);
            var steps = Vector.SquareRoot(Vector.Abs(away) + Vector.Create(Knee * Knee / 4)) - Vector.Create(Knee / 2);
            var code = Vector.CopySign(Vector.Min(steps, Vector.Create(Middle - 1)), away);
            return Vector.ConditionalSelect(Vector.IsNaN(a), default, code + Vector.Create(Middle + 0.5f));
        }
    }
}
