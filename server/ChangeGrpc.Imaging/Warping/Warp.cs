using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Warping;

/// <summary>Resamples bands through a <see cref="PixelMap"/>.</summary>
/// <remarks>
/// As in GDAL, a pixel is nodata if the nearest one of the source is. Beside nodata the cubic kernel gives way to the
/// bilinear one, which takes only the valid pixels. Neighbours on a grid mostly lie side by side in the source too, so
/// the lanes of a vector that do are worked together.
/// </remarks>
public static class Warp
{
    /// <summary>
    /// Places along a row are reckoned from multiples of this, which keeps them precise and free of tiles.
    /// </summary>
    private const int Stretch = 256;

    /// <summary>The kernel's reach, and room for the idle lanes of the widest vector.</summary>
    private static readonly Size Margin = new(3 + 16, 3);

    /// <summary>What must be read of the source for a window, which lies on the map's grid.</summary>
    public static Rectangle Needed(PixelMap map, Rectangle window) =>
        Rectangle.Inflate(map.Covering(window), Margin.Width, Margin.Height);

    /// <param name="source">Over what is <see cref="Needed"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static BandStack Apply(BandStack source, PixelMap map, Interpolation kernel, Rectangle window)
    {
        Plane<float>[] from = [.. source], to = [.. source.Select(_ => new Plane<float>(window))];
        var values = new Vector<float>[from.Length];
        int stretch = Math.Min(Stretch, map.Step), width = source.Window.Width;
        double rounding = kernel == Interpolation.Nearest ? 0.5 : 0;
        for (int y = window.Top; y < window.Bottom; y++)
        {
            for (int left = window.Left / stretch * stretch; left < window.Right; left += stretch)
            {
                var (start, end) = (map.At((left, y)), map.At((left + stretch, y)));
                var (column, row) = (Math.Floor(start.X), Math.Floor(start.Y));
                var corner = Vector.Create(((int)row - source.Window.Y) * width + (int)column - source.Window.X);
                var (u0, v0) = ((float)(start.X - column + rounding), (float)(start.Y - row + rounding));
                var (du, dv) = ((float)((end.X - start.X) / stretch), (float)((end.Y - start.Y) / stretch));
                int until = Math.Min(left + stretch, window.Right);
                for (int x = Math.Max(left, window.Left); x < until; x += Vector<float>.Count)
                {
                    var along = Vector<float>.Indices + Vector.Create((float)(x - left));
                    var (u, v) = (Vector.Create(u0) + along * du, Vector.Create(v0) + along * dv);
                    var (i, j) = (Vector.Floor(u), Vector.Floor(v));
                    var places = corner + Vector.ConvertToInt32Native(j) * width + Vector.ConvertToInt32Native(i);
                    Gather(from, places - Vector<int>.Indices, until - x, u - i, v - j, kernel, values);
                    int first = (y - window.Top) * window.Width + x - window.Left;
                    for (int band = 0; band < to.Length; band++)
                    {
                        Pixelwise.StorePart(values[band], to[band].Span.Slice(first, until - x));
                    }
                }
            }
        }

        return new BandStack(to);
    }

    /// <param name="starts">For each lane, where a vector must be loaded for that lane to get its pixel.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(
        Plane<float>[] bands,
        Vector<int> starts,
        int lanes,
        Vector<float> across,
        Vector<float> down,
        Interpolation kernel,
        Vector<float>[] values)
    {
        int width = bands[0].Width;
        Taps columns = new(across), rows = new(down);
        var left = Vector.LessThan(Vector<int>.Indices, Vector.Create(lanes));
        while (Vector.IndexOf(left, -1) is >= 0 and int lane)
        {
            int start = starts[lane];
            var served = Vector.Equals(starts, Vector.Create(start));
            left = Vector.AndNot(left, served);
            for (int band = 0; band < bands.Length; band++)
            {
                // The slice holds all the taps, which are then loaded unchecked.
                ref float pixel =
                    ref bands[band].Span.Slice(start - width - 1, 3 * width + 3 + Vector<float>.Count)[0];
                pixel = ref Unsafe.Add(ref pixel, width + 1);
                var value = kernel switch
                {
                    Interpolation.Cubic => Cubic(ref pixel, width, columns, rows),
                    Interpolation.Bilinear => Bilinear(ref pixel, width, across, down),
                    _ => Vector.LoadUnsafe(ref pixel),
                };
                if (kernel != Interpolation.Nearest && Vector.AsVectorInt32(Vector.IsNaN(value)) != Vector<int>.Zero)
                {
                    value =
                        Vector.ConditionalSelect(Vector.IsNaN(value), Patchy(ref pixel, width, across, down), value);
                }

                values[band] = Vector.ConditionalSelect(served, value, values[band]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> At(ref float pixel, int offset) =>
        Vector.LoadUnsafe(ref Unsafe.Add(ref pixel, offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Cubic(ref float pixel, int width, in Taps columns, in Taps rows) =>
        rows.A * columns.Of(ref pixel, -width) + rows.B * columns.Of(ref pixel, 0)
        + (rows.C * columns.Of(ref pixel, width) + rows.D * columns.Of(ref pixel, 2 * width));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Bilinear(ref float pixel, int width, Vector<float> across, Vector<float> down)
    {
        var above = At(ref pixel, 0) + across * (At(ref pixel, 1) - At(ref pixel, 0));
        var below = At(ref pixel, width) + across * (At(ref pixel, width + 1) - At(ref pixel, width));
        return above + down * (below - above);
    }

    /// <summary>The bilinear mean of those of the four pixels that have data, if the nearest has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static Vector<float> Patchy(ref float pixel, int width, Vector<float> across, Vector<float> down)
    {
        Vector<float> sum = default, total = default, nearest = default, half = Vector.Create(0.5f);
        for (int corner = 0; corner < 4; corner++)
        {
            var value = At(ref pixel, corner / 2 * width + corner % 2);
            var (x, y) =
                (corner % 2 > 0 ? across : Vector<float>.One - across, corner > 1 ? down : Vector<float>.One - down);
            var isNear = (corner % 2 > 0 ? Vector.GreaterThanOrEqual(across, half) : Vector.LessThan(across, half))
                & (corner > 1 ? Vector.GreaterThanOrEqual(down, half) : Vector.LessThan(down, half));
            nearest = Vector.ConditionalSelect(isNear, value, nearest);
            sum += Vector.AndNot(x * y * value, Vector.IsNaN(value));
            total += Vector.AndNot(x * y, Vector.IsNaN(value));
        }

        return Vector.ConditionalSelect(Vector.IsNaN(nearest), nearest, sum / total);
    }

    /// <summary>The cubic weights of the pixel before a place, the two around it and the one after.</summary>
    private readonly struct Taps
    {
        public readonly Vector<float> A, B, C, D;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Taps(Vector<float> t)
        {
            var rest = Vector<float>.One - t;
            var bend = t * rest * -0.5f;
            A = bend * rest;
            D = bend * t;
            B = rest + D - A * 2;
            C = t + A - D * 2;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Of(ref float pixel, int row) =>
            A * At(ref pixel, row - 1) + B * At(ref pixel, row)
            + (C * At(ref pixel, row + 1) + D * At(ref pixel, row + 2));
    }
}
