using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The Fourier transform of a square, unscaled, in place, and left transposed.</summary>
/// <remarks>
/// The butterflies join whole rows, so all columns are transformed at once by vectors. Math.NET takes a line at a time
/// and works out its sines anew for each, which made registration the slowest step of a small job.
/// </remarks>
internal static class SquareFourier
{
    /// <param name="side">A power of two, and at least the width of a vector.</param>
    public static void Transform(Span<float> real, Span<float> imaginary, int side)
    {
        Columns(real, imaginary, side);
        Transpose(real, side);
        Transpose(imaginary, side);
        Columns(real, imaginary, side);
    }

    /// <summary>Radix 2, by decimation in time (Cooley and Tukey 1965).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Columns(Span<float> real, Span<float> imaginary, int side)
    {
        var x = MemoryMarshal.Cast<float, Vector<float>>(real);
        var y = MemoryMarshal.Cast<float, Vector<float>>(imaginary);
        int width = side / Vector<float>.Count;
        ReverseRowBits(x, side, width);
        ReverseRowBits(y, side, width);
        for (int half = 1; half < side; half *= 2)
        {
            for (int turn = 0; turn < half; turn++)
            {
                var (sin, cos) = float.SinCosPi(-(float)turn / half);
                for (int row = turn; row < side; row += 2 * half)
                {
                    for (int one = row * width, other = one + half * width; one < (row + 1) * width; one++, other++)
                    {
                        var (across, up) = (x[other] * cos - y[other] * sin, x[other] * sin + y[other] * cos);
                        (x[other], y[other]) = (x[one] - across, y[one] - up);
                        (x[one], y[one]) = (x[one] + across, y[one] + up);
                    }
                }
            }
        }
    }

    /// <summary>Moves each row to the place whose number has the same bits backwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReverseRowBits(Span<Vector<float>> square, int side, int width)
    {
        for (int row = 0; row < side; row++)
        {
            int reversed = 0;
            for (int bit = 1; bit < side; bit *= 2)
            {
                reversed = 2 * reversed + Math.Sign(row & bit);
            }

            for (int at = 0; at < width && row < reversed; at++)
            {
                (square[row * width + at], square[reversed * width + at]) =
                    (square[reversed * width + at], square[row * width + at]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(Span<float> square, int side)
    {
        for (int row = 0; row < side; row++)
        {
            for (int column = 0; column < row; column++)
            {
                (square[row * side + column], square[column * side + row]) =
                    (square[column * side + row], square[row * side + column]);
            }
        }
    }
}
