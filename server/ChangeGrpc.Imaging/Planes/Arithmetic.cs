using System.Numerics;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Sums and differences of spans. The result may be one of the inputs.</summary>
public static class Arithmetic
{
    public static void Subtract(ReadOnlySpan<float> from, ReadOnlySpan<float> amount, Span<float> result) =>
        AddScaled(from, amount, -1, result);

    /// <summary><c>result = start + scale * values</c>.</summary>
    public static void AddScaled(
        ReadOnlySpan<float> start, ReadOnlySpan<float> values, float scale, Span<float> result) =>
        Pixelwise.Map(new ScaledSum(scale), start, values, result);

    /// <summary><c>result = (1 - share) * one + share * other</c>.</summary>
    public static void Mix(ReadOnlySpan<float> one, ReadOnlySpan<float> other, float share, Span<float> result) =>
        Pixelwise.Map(new Mixture(share), one, other, result);

    /// <summary><c>total += (scale * values)²</c>.</summary>
    public static void AddSquares(Span<float> total, ReadOnlySpan<float> values, float scale = 1) =>
        Pixelwise.Map(new SquareSum(scale), total, values, total);

    public static void Multiply(ReadOnlySpan<float> one, ReadOnlySpan<float> other, Span<float> result) =>
        Pixelwise.Map(default(Product), one, other, result);

    public static void Divide(Span<float> values, float divisor) =>
        Pixelwise.Map(new Quotient(divisor), values, values);

    public static void Divide(Span<float> values, ReadOnlySpan<float> divisors) =>
        Pixelwise.Map(default(Ratio), values, divisors, values);

    public static void Root(Span<float> values) => Pixelwise.Map(default(SquareRoot), values, values);

    /// <summary>
    /// Cuts values down to twelve bits of mantissa. In a map, the rest would only hinder compression.
    /// </summary>
    public static void Coarsen(Span<float> values) => Pixelwise.Map(default(Truncation), values, values);

    /// <summary>Puts a value in the place of NaN.</summary>
    public static void Fill(ReadOnlySpan<float> values, float nodata, Span<float> result) =>
        Pixelwise.Map(new Filling(nodata), values, result);

    /// <summary>1 for a value and 0 for NaN.</summary>
    public static void Validity(ReadOnlySpan<float> values, Span<float> result) =>
        Pixelwise.Map(default(IsValid), values, result);

    /// <summary>A new plane of <c>after - before</c>.</summary>
    public static Plane<float> Difference(Plane<float> before, Plane<float> after)
    {
        var difference = new Plane<float>(before.Window);
        Subtract(after.Span, before.Span, difference.Span);
        return difference;
    }

    private readonly struct ScaledSum(float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + b * scale;
    }

    private readonly struct Mixture(float share) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + (b - a) * share;
    }

    private readonly struct SquareSum(float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + b * scale * (b * scale);
    }

    private readonly struct Product : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a * b;
    }

    private readonly struct Quotient(float divisor) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a / divisor;
    }

    private readonly struct Ratio : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a / b;
    }

    private readonly struct SquareRoot : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.SquareRoot(a);
    }

    private readonly struct Truncation : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.AsVectorSingle(Vector.AsVectorInt32(a) & Vector.Create(-1 << 11));
    }

    private readonly struct Filling(float nodata) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ConditionalSelect(Vector.IsNaN(a), Vector.Create(nodata), a);
    }

    private readonly struct IsValid : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.AndNot(Vector<float>.One, Vector.IsNaN(a));
    }
}
