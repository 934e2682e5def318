using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Planes at a coarser resolution. The window must start on a multiple of the factor.</summary>
public static class Shrinking
{
    /// <summary>The window that a plane covers in pixels so many times as wide.</summary>
    public static Rectangle Coarse(Rectangle window, int factor) =>
        new(window.X / factor, window.Y / factor, (window.Width - 1) / factor + 1, (window.Height - 1) / factor + 1);

    /// <summary>The same for a window that starts anywhere in the scene.</summary>
    public static Rectangle Covering(Rectangle window, int factor) => Rectangle.FromLTRB(
        window.X / factor, window.Y / factor, (window.Right - 1) / factor + 1, (window.Bottom - 1) / factor + 1);

    /// <summary>The mean of the valid pixels of each square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Mean(Plane<float> plane, int factor)
    {
        var coarse = new Plane<float>(Coarse(plane.Window, factor));
        using var columns = new Plane<float>(new Rectangle(0, 0, coarse.Width * factor, 2), 0);
        var sums = columns.Row(0);
        var counts = columns.Row(1);
        for (int y = coarse.Window.Top; y < coarse.Window.Bottom; y++)
        {
            int rows = Math.Min(factor, plane.Window.Bottom - y * factor);
            AddUp(plane.From(new Point(plane.Window.X, y * factor)), rows, sums[..plane.Width], counts);
            var row = coarse.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                (float sum, float count) = (0, 0);
                for (int fine = x * factor; fine < (x + 1) * factor; fine++)
                {
                    sum += sums[fine];
                    count += counts[fine];
                }

                row[x] = sum / count;
            }
        }

        return coarse;
    }

    /// <summary>The first pixel of each square, for codes that cannot be averaged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<T> Pick<T>(Plane<T> plane, int factor)
        where T : unmanaged
    {
        var coarse = new Plane<T>(Coarse(plane.Window, factor));
        for (int y = coarse.Window.Top; y < coarse.Window.Bottom; y++)
        {
            var fine = plane.Row(y * factor);
            var row = coarse.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = fine[x * factor];
            }
        }

        return coarse;
    }

    /// <summary>The sum and the number of the valid values in each column of some rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddUp(ReadOnlySpan<float> values, int rows, Span<float> sums, Span<float> counts)
    {
        for (int x = 0; x < sums.Length; x += Vector<float>.Count)
        {
            Vector<float> sum = default, count = default;
            for (int row = 0; row < rows; row++)
            {
                var value = Pixelwise.LoadPart(values[(row * sums.Length + x)..]);
                sum += Vector.AndNot(value, Vector.IsNaN(value));
                count += Vector.AndNot(Vector<float>.One, Vector.IsNaN(value));
            }

            Pixelwise.StorePart(sum, sums[x..]);
            Pixelwise.StorePart(count, counts[x..sums.Length]);
        }
    }
}
