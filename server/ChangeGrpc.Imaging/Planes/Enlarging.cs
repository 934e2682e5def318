using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Resamples a plane to a finer grid with the same axes.</summary>
public static class Enlarging
{
    /// <summary>The window of the coarse grid that a window of the fine one is made from.</summary>
    public static Rectangle Needed(Rectangle window, AxisMap across, AxisMap down) => Rectangle.FromLTRB(
        across.Locate(window.Left).Before,
        down.Locate(window.Top).Before,
        across.Locate(window.Right - 1).Before + 2,
        down.Locate(window.Bottom - 1).Before + 2);

    /// <summary>A pixel is nodata if the nearest coarse one is; other nodata around it is passed over.</summary>
    /// <param name="blends">Bilinearly. Otherwise the nearest pixel is taken, as classes need.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> To(Plane<float> coarse, Rectangle window, AxisMap across, AxisMap down, bool blends)
    {
        var fine = new Plane<float>(window);
        var columns = Enumerable.Range(window.Left, window.Width).Select(across.Locate).ToArray();
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var (row, low) = down.Locate(y);
            Span<float> upper = coarse.Row(row), lower = coarse.Row(row + 1), target = fine.Row(y);
            var nearer = low < 0.5f ? upper : lower;
            for (int x = 0; x < target.Length; x++)
            {
                (int at, float right) = (columns[x].Before - coarse.Window.Left, columns[x].Share);
                float nearest = nearer[right < 0.5f ? at : at + 1];
                if (!blends || float.IsNaN(nearest))
                {
                    target[x] = nearest;
                    continue;
                }

                float top = upper[at] + (upper[at + 1] - upper[at]) * right;
                float bottom = lower[at] + (lower[at + 1] - lower[at]) * right;
                float value = top + (bottom - top) * low;
                target[x] = float.IsNaN(value) ? AmongValid(upper[at..], lower[at..], right, low) : value;
            }
        }

        return fine;
    }

    private static float AmongValid(ReadOnlySpan<float> upper, ReadOnlySpan<float> lower, float right, float low)
    {
        ReadOnlySpan<float> values = [upper[0], upper[1], lower[0], lower[1]];
        ReadOnlySpan<float> weights = [(1 - right) * (1 - low), right * (1 - low), (1 - right) * low, right * low];
        float sum = 0, weight = 0;
        for (int corner = 0; corner < values.Length; corner++)
        {
            if (!float.IsNaN(values[corner]))
            {
                sum += weights[corner] * values[corner];
                weight += weights[corner];
            }
        }

        return sum / weight;
    }
}
