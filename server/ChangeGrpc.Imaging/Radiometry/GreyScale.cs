using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>Maps <c>Low..High</c> to grey levels 0..255, so that settings mean the same at any bit depth.</summary>
public readonly record struct GreyScale(double Low, double High)
{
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

    /// <summary>The nearest grey level of the brightness over a window; NaN stays NaN.</summary>
    public Plane<float> Levels(BandStack image, Rectangle window)
    {
        var levels = image.Mean(window);
        Quantize(levels.Span, levels.Span);
        return levels;
    }

    /// <summary>The nearest grey level of each value; NaN stays NaN.</summary>
    public void Quantize(ReadOnlySpan<float> values, Span<float> levels) =>
        Pixelwise.Map(new Rounding((float)Low, (float)(1 / Step)), values, levels);

    /// <summary>The nearest grey level of each pixel, and any at nodata.</summary>
    public Plane<byte> Bytes(Plane<float> plane) => Bytes(plane, plane.Window);

    /// <summary>The same over a window inside the plane.</summary>
    public Plane<byte> Bytes(Plane<float> plane, Rectangle window)
    {
        var rounding = new Rounding((float)Low, (float)(1 / Step));
        var levels = new Plane<byte>(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Narrowing.ToBytes(rounding, plane.Row(y, window), levels.Row(y));
        }

        return levels;
    }

    private readonly struct Rounding(float low, float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var level = Vector.Floor((a - Vector.Create(low)) * scale + Vector.Create(0.5f));
            level = Vector.ClampNative(level, Vector<float>.Zero, Vector.Create((float)White));
            return Vector.ConditionalSelect(Vector.IsNaN(a), a, level);
        }
    }
}
