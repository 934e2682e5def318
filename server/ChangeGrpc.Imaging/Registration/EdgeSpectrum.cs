using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The spectrum of the directions of a square's edges, for orientation correlation.</summary>
/// <remarks>
/// <code>
/// edge = g² / (|g|² + floor),   g = ∂/∂x + i ∂/∂y
/// </code>
/// Squaring doubles the angle, so an edge is the same whichever side is brighter: fields swap their tones between
/// seasons and sensors, but keep their borders. Nodata has no edges, so its outline is never matched. The spectrum is
/// divided by the root of its magnitude, or a few long roads would outweigh all else.
/// </remarks>
internal sealed class EdgeSpectrum : IDisposable
{
    /// <summary>A gradient of this share of the mean one counts for half.</summary>
    private const float Faint = 0.5f;

    private readonly Plane<float> real;
    private readonly Plane<float> imaginary;

    /// <param name="square">Its side is a power of two from 16. It is disposed.</param>
    public EdgeSpectrum(Plane<float> square)
    {
        using (square)
        {
            (real, imaginary) = (new(square.Window, 0), new(square.Window, 0));
            var (count, mean) = Gradients(square, real.Span, imaginary.Span);
            Cover = (double)count / square.Span.Length;
            DoubleAngles(real.Span, imaginary.Span, mean > 0 ? 1 / (Faint * mean) : 0);
            SquareFourier.Transform(real.Span, imaginary.Span, square.Width);
            Whiten(real.Span, imaginary.Span);
        }
    }

    /// <summary>The share of the square that is neither nodata nor flat.</summary>
    public double Cover { get; }

    /// <summary>
    /// How well the other's edges agree with these if it lies so far right and down, around the square's ends. It is
    /// in standard deviations of what chance gives where one view lies wholly on the other.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Agreement(EdgeSpectrum other)
    {
        var heights = new Plane<float>(real.Window);
        using var rest = new Plane<float>(real.Window);
        Span<Vector<float>> a = Vectors(real.Span), b = Vectors(imaginary.Span);
        Span<Vector<float>> c = Vectors(other.real.Span), d = Vectors(other.imaginary.Span);
        Span<Vector<float>> x = Vectors(heights.Span), y = Vectors(rest.Span);
        for (int i = 0; i < x.Length; i++)
        {
            (x[i], y[i]) = (a[i] * c[i] + b[i] * d[i], b[i] * c[i] - a[i] * d[i]);
        }

        // The forward transform of the conjugate has the real part of the inverse one.
        SquareFourier.Transform(heights.Span, rest.Span, real.Width);
        double chance = TensorPrimitives.Norm(heights.Span) / real.Width / Math.Sqrt(Math.Max(Cover, other.Cover));
        TensorPrimitives.Multiply(heights.Span, chance > 0 ? (float)(1 / chance) : 0, heights.Span);
        return heights;
    }

    public void Dispose()
    {
        real.Dispose();
        imaginary.Dispose();
    }

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    /// <returns>How many there are that are not zero, and their mean length.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Count, float Mean) Gradients(Plane<float> square, Span<float> across, Span<float> down)
    {
        var values = square.Span;
        (int side, int count, double sum) = (square.Width, 0, 0);
        for (int at = side; at < values.Length - side; at++)
        {
            (float x, float y) = (values[at + 1] - values[at - 1], values[at + side] - values[at - side]);
            double squared = (double)x * x + (double)y * y;
            if (squared > 0)
            {
                (across[at], down[at]) = (x, y);
                (count, sum) = (count + 1, sum + Math.Sqrt(squared));
            }
        }

        return (count, count > 0 ? (float)(sum / count) : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DoubleAngles(Span<float> across, Span<float> down, float gain)
    {
        Span<Vector<float>> x = Vectors(across), y = Vectors(down);
        for (int i = 0; i < x.Length; i++)
        {
            var (u, v) = (x[i] * gain, y[i] * gain);
            var weight = Vector<float>.One / (u * u + v * v + Vector<float>.One);
            (x[i], y[i]) = ((u * u - v * v) * weight, 2 * u * v * weight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Whiten(Span<float> real, Span<float> imaginary)
    {
        Span<Vector<float>> x = Vectors(real), y = Vectors(imaginary);
        for (int i = 0; i < x.Length; i++)
        {
            var root = Vector.SquareRoot(Vector.SquareRoot(x[i] * x[i] + y[i] * y[i] + Vector.Create(1e-12f)));
            (x[i], y[i]) = (x[i] / root, y[i] / root);
        }
    }
}
