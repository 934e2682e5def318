using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The slope of the ground as a byte, by which its error is looked up.</summary>
/// <remarks>
/// It is the gentler of the two dates' slopes, since the wall of a new pit says nothing of how well the ground was
/// measured. A pixel counts as at least half as steep as its neighbours, because the error of a wall spills beside it.
/// </remarks>
public static class Slopes
{
    public const int Halo = 2;
    public const int Codes = 256;

    /// <summary>The rise over the run in the middle of a code's range.</summary>
    public static double Tangent(int code) => (code + 0.5) / (Codes - code - 0.5);

    public static double Degrees(int code) => double.RadiansToDegrees(Math.Atan(Tangent(code)));

    /// <param name="before">Like the later date, reaches <see cref="Halo"/> beyond the window.</param>
    public static Plane<byte> Of(Plane<float> before, Plane<float> after, PixelSpacing spacing, Rectangle window)
    {
        using var earlier = SquaredTangents(before, spacing, window);
        using var later = SquaredTangents(after, spacing, window);
        Pixelwise.Map(default(Coding), earlier.Span, later.Span, later.Span);
        var codes = new Plane<byte>(window);
        Narrowing.ToBytes(later.Span, codes.Span);
        return codes;
    }

    /// <summary>The rise per metre to the right and down along a row; from one side beside nodata.</summary>
    /// <param name="within">The columns. The surface reaches a pixel beyond them and the row.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Gradient(
        Plane<float> surface, int y, Rectangle within, Vector2 sides, Span<float> across, Span<float> down)
    {
        var row = surface.Row(y, Rectangle.Inflate(within, 1, 0));
        Pixelwise.Map(new Rise(1 / sides.X), row, row[1..], row[2..], across);
        Pixelwise.Map(new Rise(1 / sides.Y), surface.Row(y - 1, within), row[1..], surface.Row(y + 1, within), down);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float> SquaredTangents(Plane<float> surface, PixelSpacing spacing, Rectangle window)
    {
        using var own = new Plane<float>(Rectangle.Inflate(window, 1, 1));
        using var line = new Plane<float>(own.Window with { Height = 1 });
        for (int y = own.Window.Top; y < own.Window.Bottom; y++)
        {
            Gradient(surface, y, own.Window, spacing.At(y), own.Row(y), line.Span);
            Pixelwise.Map(default(Squares), own.Row(y), line.Span, own.Row(y));
        }

        var spilled = Greatest.Around(own);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Pixelwise.Map(default(Spill), own.Row(y, window), spilled.Row(y), spilled.Row(y));
        }

        return spilled;
    }

    private readonly struct Rise(float perStep) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var (first, second) = (b - a, c - b);
            var sum = Vector.ConditionalSelect(Vector.IsNaN(first), second, first)
                + Vector.ConditionalSelect(Vector.IsNaN(second), first, second);
            return Vector.AndNot(sum, Vector.IsNaN(sum)) * (perStep / 2);
        }
    }

    private readonly struct Squares : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a * a + b * b;
    }

    private readonly struct Spill : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MaxNative(a, b * 0.25f);
    }

    private readonly struct Coding : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var tangent = Vector.SquareRoot(Vector.MinNative(Vector.MinNative(a, b), Vector.Create(1e6f)));
            return Vector.Floor(tangent * Codes / (tangent + Vector<float>.One));
        }
    }
}
