using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The mean and variance of the valid pixels in a box that moves with each pixel.</summary>
public static class WindowMoments
{
    /// <summary>Fills two planes on one window; they are NaN where a box has no valid pixel.</summary>
    /// <param name="box">Relative to the pixel.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compute(Plane<float> source, Rectangle box, Plane<float> mean, Plane<float> variance)
    {
        var window = mean.Window;
        var reached = new Rectangle(
            window.X + box.X, window.Y + box.Y, window.Width + box.Width - 1, window.Height + box.Height - 1);

        // Each pixel as a count, a value and a square, side by side. Doubles keep the variance of a large, even value.
        using var terms = new Plane<double>(new Rectangle(0, reached.Y, 3 * reached.Width, reached.Height));
        for (int y = reached.Top; y < reached.Bottom; y++)
        {
            var row = terms.Row(y);
            var values = source.Row(y, reached);
            for (int x = 0; x < values.Length; x++)
            {
                double value = float.IsNaN(values[x]) ? 0 : values[x];
                (row[3 * x], row[3 * x + 1], row[3 * x + 2]) = (float.IsNaN(values[x]) ? 0 : 1, value, value * value);
            }
        }

        // Each box is summed afresh: a running sum's rounding would depend on where the tile starts.
        double[] columns = new double[terms.Width];
        double[] sums = new double[3 * window.Width];
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Array.Clear(columns);
            Array.Clear(sums);
            for (int row = y + box.Top; row < y + box.Bottom; row++)
            {
                TensorPrimitives.Add<double>(columns, terms.Row(row), columns);
            }

            for (int column = 0; column < box.Width; column++)
            {
                TensorPrimitives.Add<double>(sums, columns.AsSpan(3 * column, sums.Length), sums);
            }

            var means = mean.Row(y);
            var variances = variance.Row(y);
            for (int x = 0; x < means.Length; x++)
            {
                double average = sums[3 * x + 1] / sums[3 * x];
                (means[x], variances[x]) =
                    ((float)average, (float)Math.Max(0, sums[3 * x + 2] / sums[3 * x] - average * average));
            }
        }
    }

    /// <summary>The square of an odd side around a pixel.</summary>
    public static Rectangle Around(int side) => new(-side / 2, -side / 2, side, side);
}
