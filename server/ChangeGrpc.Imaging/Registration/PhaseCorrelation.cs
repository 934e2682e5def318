using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>
/// Finds the shift between two views of some ground from the phases of their spectra (Kuglin and Hines 1975).
/// </summary>
/// <remarks>
/// Phases do not change with brightness or contrast, and real change lowers the peak without moving it. High
/// frequencies are weighed down by a Gaussian, which makes the peak a Gaussian too, so three samples place it to a
/// small fraction.
/// </remarks>
public static class PhaseCorrelation
{
    /// <summary>In pixels.</summary>
    private const double PeakWidth = 1;

    /// <summary>
    /// How far right and down the later view lies from the earlier, and the peak's height from 0 to 1; null if either
    /// is flat or is mostly nodata. The planes are squares of one size, a power of two.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double X, double Y, double Strength)? Find(Plane<float> before, Plane<float> after)
    {
        int side = before.Width;
        if (Tapered(before) is not { } first || Tapered(after) is not { } second)
        {
            return null;
        }

        // One transform serves both: the views are its real and its imaginary part.
        var packed = new Complex32[side * side];
        for (int at = 0; at < packed.Length; at++)
        {
            packed[at] = new Complex32(first[at], second[at]);
        }

        Transform(packed, side);
        float[] weights =
        [
            .. Enumerable.Range(0, side)
            .Select(k => (float)Math.Exp(-2 * Math.Pow(Math.PI * PeakWidth * Math.Min(k, side - k) / side, 2))),
        ];
        var phases = new Complex32[packed.Length];
        for (int at = 0; at < packed.Length; at++)
        {
            (int u, int v) = Math.DivRem(at, side);
            var mirrored = packed[(side - u) % side * side + (side - v) % side].Conjugate();
            var cross = (packed[at] + mirrored) * ((packed[at] - mirrored) * new Complex32(0, -1)).Conjugate();
            phases[at] = cross * (weights[u] * weights[v] / (MathF.Sqrt(cross.MagnitudeSquared) + 1e-12f));
        }

        Transform(phases, side);
        int peak = 0;
        for (int at = 1; at < phases.Length; at++)
        {
            peak = phases[at].Real > phases[peak].Real ? at : peak;
        }

        (int row, int column) = Math.DivRem(peak, side);
        double Height(int down, int across) =>
            Math.Log(Math.Max(1e-6, phases[(row + down + side) % side * side + (column + across + side) % side].Real));
        double Place(int whole, double less, double more) =>
            (whole + side / 2) % side - side / 2 + (less - more) / Math.Min(
                -1e-9, 2 * (less + more - 2 * Height(0, 0)));
        return (
            Place(column, Height(0, -1), Height(0, 1)),
            Place(row, Height(-1, 0), Height(1, 0)),
            phases[peak].Real / Math.Pow(weights.Sum(), 2));
    }

    /// <summary>Standard scores under a Hann window, with zero at nodata.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[]? Tapered(Plane<float> view)
    {
        float[] values = view.Span.ToArray();
        float[] valid = Array.FindAll(values, float.IsFinite);
        double deviation = valid.Length > 0.8 * values.Length ? Covariance.Deviation(valid) : 0;
        if (!(deviation > 0))
        {
            return null;
        }

        double mean = valid.Average();
        double[] hann = Window.HannPeriodic(view.Width);
        for (int at = 0; at < values.Length; at++)
        {
            values[at] = float.IsNaN(values[at])
                ? 0
                : (float)((values[at] - mean) / deviation * hann[at / view.Width] * hann[at % view.Width]);
        }

        return values;
    }

    /// <summary>The transform in two dimensions: twice, along the rows and then transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transform(Complex32[] square, int side)
    {
        var line = new Complex32[side];
        for (int pass = 0; pass < 2; pass++)
        {
            Complex32[] source = [.. square];
            for (int row = 0; row < side; row++)
            {
                Array.Copy(source, row * side, line, 0, side);
                Fourier.Forward(line, FourierOptions.NoScaling);
                for (int column = 0; column < side; column++)
                {
                    square[column * side + row] = line[column];
                }
            }
        }
    }
}
