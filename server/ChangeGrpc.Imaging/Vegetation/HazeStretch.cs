using System.Numerics;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Vegetation;

/// <summary>Haze removal in HSV (He et al.): saturation and value are stretched, and hue stays.</summary>
/// <remarks>
/// <code>
/// V  = max(R, G, B)
/// S  = (V - min(R, G, B)) / V
/// S' = (S - S₁) / (S₉₉ - S₁), held from 0 to 1, and V' likewise
/// </code>
/// The subscripts are percentiles.
/// Every stack here is red, green and blue.
/// </remarks>
public sealed record HazeStretch(GreyScale Saturation, GreyScale Value)
{
    /// <summary>The share at either end that becomes 0 or 1, as in the paper's section 2.1.</summary>
    private const double Tail = 0.01;

    /// <summary>The stretch between the 1st and the 99th percentiles of a sample.</summary>
    public static HazeStretch Fit(BandStack sample)
    {
        using var saturation = SpectralIndices.Of(default(SaturationOf), sample[0], sample[1], sample[2]);
        using var value = SpectralIndices.Brightness(sample);
        return new HazeStretch(GreyScale.Fit(saturation.Span, Tail), GreyScale.Fit(value.Span, Tail));
    }

    /// <summary>(S - V) / (S + V) where the hue is from 50 to 180 degrees, and -1 elsewhere.</summary>
    public static Plane<float> GreenNdsv(BandStack colors) =>
        SpectralIndices.Of(default(Ndsv), colors[0], colors[1], colors[2]);

    /// <summary>The stretched colours, from 0 to 1.</summary>
    public BandStack Apply(BandStack colors) => new(colors.Select((band, index) =>
        SpectralIndices.Of(
            new Stretching(Saturation, Value), band, colors[(index + 1) % 3], colors[(index + 2) % 3])));

    /// <summary>The colours over the high end of value, with nothing stretched.</summary>
    public BandStack Scale(BandStack colors) => new(colors.Select(band =>
    {
        var scaled = band.Crop(band.Window);
        Arithmetic.Divide(scaled.Span, (float)Math.Max(Value.High, Value.High - Value.Low));
        return scaled;
    }));

    private static (Vector<float> High, Vector<float> Low) Extremes(
        Vector<float> a, Vector<float> b, Vector<float> c) =>
        (Vector.Max(a, Vector.Max(b, c)), Vector.Min(a, Vector.Min(b, c)));

    private readonly struct SaturationOf : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var (high, low) = Extremes(a, b, c);
            return SpectralIndices.Ratio(high - low, high, 1);
        }
    }

    /// <summary>The first of three bands, stretched.</summary>
    private readonly struct Stretching(GreyScale saturation, GreyScale value) : IPixelOperator
    {
        private readonly Vector2 lows = new((float)saturation.Low, (float)value.Low);
        private readonly Vector2 scales = new(
            (float)(1 / (saturation.High - saturation.Low)), (float)(1 / (value.High - value.Low)));

        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var (high, low) = Extremes(a, b, c);
            var s = Vector.Clamp(
                (SpectralIndices.Ratio(high - low, high, 1) - Vector.Create(lows.X)) * scales.X,
                Vector<float>.Zero,
                Vector<float>.One);
            var v = Vector.Clamp((high - Vector.Create(lows.Y)) * scales.Y, Vector<float>.Zero, Vector<float>.One);
            return v * (Vector<float>.One - s * SpectralIndices.Ratio(high - a, high - low, 1));
        }
    }

    private readonly struct Ndsv : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            // Green is highest from 60 to 180 degrees; from 50 to 60, red is, with green at five sixths of the way up.
            var (high, low) = Extremes(a, b, c);
            var isGreen = Vector.GreaterThan<float>(b, c)
                & Vector.GreaterThanOrEqual<float>(6 * (b - low), 5 * (high - low));
            var saturation = SpectralIndices.Ratio(high - low, high, 1);
            return Vector.ConditionalSelect(
                isGreen | Vector.IsNaN(a),
                SpectralIndices.Ratio(saturation - high, saturation + high, 1),
                -Vector<float>.One);
        }
    }
}
