using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>Indices of each pixel's own bands. Where a denominator is not above zero, an index is zero.</summary>
public static class SpectralIndices
{
    /// <summary>Leaves are darker than the green roofs and yellow soil that excess green takes for them.</summary>
    private const double BrightnessWeight = 0.7;

    /// <summary>(first - second) / (first + second), which is NDVI, NDWI or YSI by the bands given.</summary>
    public static Plane<float> NormalizedDifference(Plane<float> first, Plane<float> second) =>
        Of(default(Difference), first, second, second);

    /// <summary>The enhanced vegetation index (Huete et al. 2002) of reflectances from 0 to 1.</summary>
    /// <remarks>2.5 (NIR - R) / (NIR + 6R - 7.5B + 1), which is equation 5 of Wen et al. (2016).</remarks>
    public static Plane<float> Evi(Plane<float> nir, Plane<float> red, Plane<float> blue) =>
        Of(default(Enhanced), nir, red, blue);

    /// <summary>(2G - R - B) / (R + G + B).</summary>
    public static Plane<float> ExcessGreen(Plane<float> red, Plane<float> green, Plane<float> blue) =>
        Of(default(Green), red, green, blue);

    /// <summary>
    /// Excess green less brightness, both as standard scores; at most zero where green is not in excess.
    /// </summary>
    /// <remarks>
    /// The index is our own: z(excess green) - 0.7 z(max(R, G, B)).
    /// </remarks>
    public static Plane<float> DarkGreen(BandStack colors, LinearMap green, LinearMap value) =>
        Of(
            new Leafy(
                new((float)green.Center, (float)(1 / green.Spread)),
                new((float)value.Center, (float)(BrightnessWeight / value.Spread))),
            colors[0],
            colors[1],
            colors[2]);

    /// <summary>The highest of some bands.</summary>
    public static Plane<float> Brightness(IReadOnlyList<Plane<float>> bands)
    {
        var highest = bands[0].Crop(bands[0].Window);
        foreach (var band in bands.Skip(1))
        {
            Pixelwise.Map(default(Higher), highest.Span, band.Span, highest.Span);
        }

        return highest;
    }

    internal static Plane<float> Of<TIndex>(TIndex index, Plane<float> a, Plane<float> b, Plane<float> c)
        where TIndex : struct, IPixelOperator
    {
        var result = new Plane<float>(a.Window);
        Pixelwise.Map(index, a.Span, b.Span, c.Span, result.Span);
        return result;
    }

    /// <summary>A ratio that keeps NaN, and that noise near zero cannot make wild.</summary>
    internal static Vector<float> Ratio(
        Vector<float> above, Vector<float> below, float limit) => Vector.ConditionalSelect(
        Vector.LessThanOrEqual<float>(below, Vector<float>.Zero),
        Vector<float>.Zero,
        Vector.Clamp(above / below, Vector.Create(-limit), Vector.Create(limit)));

    private readonly struct Difference : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Ratio(a - b, a + b, 1);
    }

    private readonly struct Enhanced : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Ratio(2.5f * (a - b), a + 6 * b - 7.5f * c + Vector<float>.One, 2);
    }

    private readonly struct Green : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Ratio(2 * b - a - c, a + b + c, 2);
    }

    /// <summary>Takes the centre and the weight of excess green and of value.</summary>
    private readonly struct Leafy(Vector2 green, Vector2 value) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var excess = default(Green).Invoke(a, b, c);
            var index = (excess - Vector.Create(green.X)) * green.Y
                - (Vector.MaxNative(a, Vector.MaxNative(b, c)) - Vector.Create(value.X)) * value.Y;
            return Vector.ConditionalSelect(
                Vector.LessThanOrEqual<float>(excess, Vector<float>.Zero),
                Vector.MinNative(index, Vector<float>.Zero),
                index);
        }
    }

    private readonly struct Higher : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MaxNative(a, b);
    }
}
