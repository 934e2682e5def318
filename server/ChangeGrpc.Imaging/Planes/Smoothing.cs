using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The 3 x 3 binomial filter. A nodata neighbour counts as the pixel itself; nodata stays nodata.</summary>
public static class Smoothing
{
    /// <summary>The smoothed plane, which is a step smaller on every side.</summary>
    /// <param name="step">How far apart the filter's taps are.</param>
    public static Plane<float> Binomial(Plane<float> plane, int step = 1) =>
        Binomial(plane, step, Rectangle.Inflate(plane.Window, -step, -step));

    /// <summary>
    /// The plane smoothed with steps 1, 2, 4 and so on, each result in turn and valid until the next. The nth is a
    /// tent filter that reaches 2^n - 1 pixels, and is that much smaller on every side.
    /// </summary>
    public static IEnumerable<Plane<float>> Octaves(Plane<float> plane, int count)
    {
        for (int octave = 0; octave < count; octave++)
        {
            using var finer = octave > 0 ? plane : null;
            yield return plane = Binomial(plane, 1 << octave);
        }

        plane.Dispose();
    }

    /// <summary>The last of some <see cref="Octaves"/>.</summary>
    public static Plane<float> Tent(Plane<float> plane, int octaves)
    {
        var smooth = Binomial(plane);
        for (int octave = 1; octave < octaves; octave++)
        {
            using var finer = smooth;
            smooth = Binomial(finer, 1 << octave);
        }

        return smooth;
    }

    /// <summary>The same over a window.</summary>
    public static Plane<float> Tent(Plane<float> plane, int octaves, Rectangle window)
    {
        int step = 1 << (octaves - 1);
        using var finer = octaves > 1 ? Tent(plane, octaves - 1, Rectangle.Inflate(window, step, step)) : null;
        return Binomial(finer ?? plane, step, window);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float> Binomial(Plane<float> plane, int step, Rectangle window)
    {
        var (smooth, needed) = (new Plane<float>(window), Rectangle.Inflate(window, step, step));

        // Rows smoothed across take turns in a ring, which stays in the cache as a whole plane would not.
        int held = 2 * step + 1;
        using var ring = new Plane<float>(new Rectangle(0, 0, smooth.Width, held));
        for (int y = 0, top = needed.Top; y < needed.Height; y++)
        {
            var row = plane.Row(top + y, needed);
            var across = ring.Row(y % held);
            Pixelwise.Map(default(Weights), row, row[step..], row[(2 * step)..], across);
            if (y >= 2 * step)
            {
                var target = smooth.Row(top + y - step);
                Pixelwise.Map(default(Weights), ring.Row((y + 1) % held), ring.Row((y - step) % held), across, target);
            }
        }

        return smooth;
    }

    private readonly struct Weights : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var sides = Vector.ConditionalSelect(Vector.IsNaN(a), b, a)
                + Vector.ConditionalSelect(Vector.IsNaN(c), b, c);
            return sides * 0.25f + b * 0.5f;
        }
    }
}
