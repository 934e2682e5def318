using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>
/// The Gaussian mean of the valid pixels around each pixel. Nodata stays nodata, and spreads no rim.
/// </summary>
public static class GaussianBlur
{
    /// <summary>So many rows are blurred at a time, so that the working planes stay small.</summary>
    private const int Strip = 256;

    /// <summary>How far the filter looks: three deviations.</summary>
    public static int Reach(double deviation) => (int)Math.Ceiling(3 * deviation);

    /// <summary>The blurred plane over a window. What the plane does not cover counts as nodata.</summary>
    /// <param name="deviation">In pixels; more than zero.</param>
    public static Plane<float> Apply(Plane<float> plane, double deviation, Rectangle window)
    {
        int reach = Reach(deviation);
        float[] taps = new float[2 * reach + 1];
        for (int tap = 0; tap < taps.Length; tap++)
        {
            taps[tap] = (float)Math.Exp(-0.5 * Math.Pow((tap - reach) / deviation, 2));
        }

        var blurred = new Plane<float>(window);
        for (int top = window.Top; top < window.Bottom; top += Strip)
        {
            using var strip =
                Mean(plane, taps, window with { Y = top, Height = Math.Min(Strip, window.Bottom - top) });
            strip.CopyTo(blurred);
        }

        return blurred;
    }

    private static Plane<float> Mean(Plane<float> plane, float[] taps, Rectangle window)
    {
        int reach = taps.Length / 2;
        using var values = new Plane<float>(Rectangle.Inflate(window, reach, reach), float.NaN);
        using var valid = new Plane<float>(values.Window);
        plane.CopyTo(values);
        Arithmetic.Validity(values.Span, valid.Span);
        Arithmetic.Fill(values.Span, 0, values.Span);

        var blurred = Weigh(values, taps, window);
        using var weights = Weigh(valid, taps, window);
        Arithmetic.Divide(blurred.Span, weights.Span);
        Nodata.Copy(plane, blurred);
        return blurred;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float> Weigh(Plane<float> plane, float[] taps, Rectangle window)
    {
        var sums = new Plane<float>(window, 0);
        using var columns = new Plane<float>(new Rectangle(0, 0, plane.Width, 1));
        var down = columns.Span;
        for (int y = window.Top, bottom = window.Bottom; y < bottom; y++)
        {
            down.Clear();
            for (int tap = 0; tap < taps.Length; tap++)
            {
                Arithmetic.AddScaled(down, plane.Row(y + tap - taps.Length / 2), taps[tap], down);
            }

            var row = sums.Row(y);
            for (int tap = 0; tap < taps.Length; tap++)
            {
                Arithmetic.AddScaled(row, down.Slice(tap, row.Length), taps[tap], row);
            }
        }

        return sums;
    }
}
