using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>Maps <c>Low..High</c> to grey levels 0..255, so that settings mean the same at any bit depth.</summary>
public readonly record struct GreyScale(double Low, double High)
{
    /// <summary>The grey level of a nodata pixel.</summary>
    public const short NoLevel = -1;

    public const short White = 255;

    /// <summary>The values that one grey level spans.</summary>
    public double Step => (High - Low) / White;

    /// <summary>The scale that spans a sample but for a share at either end.</summary>
    public static GreyScale Fit(ReadOnlySpan<float> sample, double tail = 0.005)
    {
        var quantiles = new Quantiles(sample);
        (double low, double high) = (quantiles[tail], quantiles[1 - tail]);
        if (low == high)
        {
            (low, high) = (quantiles[0], quantiles[1]);
        }

        return new GreyScale(low, high > low ? high : low + Math.Max(1, Math.Abs(low)));
    }

    /// <summary>The nearest grey level of each pixel, or <see cref="NoLevel"/>.</summary>
    public Plane<short> Quantize(Plane<float> plane)
    {
        using var rounded = new Plane<float>(plane.Window);
        Pixelwise.Map(new Rounding((float)Low, (float)(1 / Step)), plane.Span, rounded.Span);
        var levels = new Plane<short>(plane.Window);
        TensorPrimitives.ConvertTruncating<float, short>(rounded.Span, levels.Span);
        return levels;
    }

    private readonly struct Rounding(float low, float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var level = Vector.Floor((a - Vector.Create(low)) * scale + Vector.Create(0.5f));
            level = Vector.ClampNative(level, Vector<float>.Zero, Vector.Create((float)White));
            return Vector.ConditionalSelect(Vector.IsNaN(a), Vector.Create((float)NoLevel), level);
        }
    }
}
