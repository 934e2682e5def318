using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using MathNet.Numerics;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>
/// Finds the shift between two views of some ground from the phases of their spectra (Kuglin and Hines 1975).
/// </summary>
/// <remarks>
/// <code>
/// shift = the peak of F⁻¹(G conj(A) B / |A B|)
/// </code>
/// A and B are the views' spectra, and G is a Gaussian.
/// Phases do not change with brightness or contrast, and real change lowers the peak without moving it. High
/// frequencies are weighed down by a Gaussian, which makes the peak a Gaussian too, so three samples place it to a
/// small fraction.
/// </remarks>
public static class PhaseCorrelation
{
    /// <summary>In pixels: wide enough for the three samples that place the peak.</summary>
    private const double PeakWidth = 1;

    /// <summary>With less data than this share, the outline of the nodata would be matched too.</summary>
    private const double LeastValid = 0.8;

    /// <summary>
    /// How far right and down the later view lies from the earlier, and the peak's height from 0 to 1; null if either
    /// is flat or is mostly nodata. The planes are squares of one size, a power of two from 16.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double X, double Y, double Strength)? Find(Plane<float> before, Plane<float> after)
    {
        int side = before.Width;
        using Plane<float>? first = Tapered(before), second = Tapered(after);
        if (first is null || second is null)
        {
            return null;
        }

        // One transform serves both: the views are its real and its imaginary part.
        SquareFourier.Transform(first.Span, second.Span, side);
        float[] weights =
        [
            .. Enumerable.Range(0, side)
            .Select(k => (float)Math.Exp(-2 * Math.Pow(Math.PI * PeakWidth * Math.Min(k, side - k) / side, 2))),
        ];
        using Plane<float> heights = new(before.Window), imaginary = new(before.Window);
        for (int u = 0, at = 0; u < side; u++)
        {
            for (int v = 0; v < side; v++, at++)
            {
                int opposite = (-u & (side - 1)) * side + (-v & (side - 1));
                var packed = new Complex(first.Span[at], second.Span[at]);
                var mirrored = new Complex(first.Span[opposite], -second.Span[opposite]);
                var cross = (packed + mirrored) * Complex.Conjugate(packed - mirrored) * Complex.ImaginaryOne;
                double length = Math.Sqrt(cross.Real * cross.Real + cross.Imaginary * cross.Imaginary);
                var phase = cross * (weights[u] * weights[v] / (length + 1e-12));
                (heights.Span[at], imaginary.Span[at]) = ((float)phase.Real, (float)phase.Imaginary);
            }
        }

        SquareFourier.Transform(heights.Span, imaginary.Span, side);
        int peak = 0;
        for (int at = 1; at < side * side; at++)
        {
            peak = heights.Span[at] > heights.Span[peak] ? at : peak;
        }

        (int row, int column) = Math.DivRem(peak, side);
        double Height(int down, int across) => Math.Log(
            Math.Max(1e-6, heights.Span[(row + down + side) % side * side + (column + across + side) % side]));
        double Place(int whole, double less, double more) =>
            (whole + side / 2) % side - side / 2 + (less - more) / Math.Min(
                -1e-9, 2 * (less + more - 2 * Height(0, 0)));
        return (
            Place(column, Height(0, -1), Height(0, 1)),
            Place(row, Height(-1, 0), Height(1, 0)),
            heights.Span[peak] / Math.Pow(weights.Sum(), 2));
    }

    /// <summary>Standard scores under a Hann window, with zero at nodata.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float>? Tapered(Plane<float> view)
    {
        var values = view.Span;
        (int count, double origin, double sum, double squares) = (0, 0, 0, 0);
        foreach (float value in values)
        {
            if (!float.IsNaN(value))
            {
                // Sums are taken from the first value, so that a flat view has no deviation at all.
                origin = count++ == 0 ? value : origin;
                (sum, squares) = (sum + (value - origin), squares + (value - origin) * (value - origin));
            }
        }

        double deviation = Math.Sqrt((squares - sum * sum / count) / count);
        if (count <= LeastValid * values.Length || !(deviation > 0))
        {
            return null;
        }

        double mean = origin + sum / count;
        double[] hann = Window.HannPeriodic(view.Width);
        var tapered = new Plane<float>(view.Window);
        for (int y = 0, at = 0; y < hann.Length; y++)
        {
            double scale = hann[y] / deviation;
            for (int x = 0; x < hann.Length; x++, at++)
            {
                tapered.Span[at] = float.IsNaN(values[at]) ? 0 : (float)((values[at] - mean) * scale * hann[x]);
            }
        }

        return tapered;
    }
}
