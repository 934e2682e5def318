using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Filters along one axis with two kernels at once, such as the two parts of a complex one.</summary>
internal static class Convolution
{
    /// <summary>
    /// Fills two planes on one window. The source must reach half a kernel beyond it along the axis.
    /// </summary>
    /// <param name="taps">An odd number of weights for each result, from the lowest coordinate up.</param>
    public static void Apply(
        Plane<float> source, ReadOnlySpan<Vector2> taps, bool alongRows, Plane<float> first, Plane<float> second)
    {
        var window = first.Window;
        var (left, up) = alongRows ? (taps.Length / 2, 0) : (0, taps.Length / 2);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            int start = (y - up - source.Window.Y) * source.Width + window.X - left - source.Window.X;
            Row(source.Span[start..], taps, alongRows ? 1 : source.Width, first.Row(y), second.Row(y));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Row(
        ReadOnlySpan<float> source, ReadOnlySpan<Vector2> taps, int stride, Span<float> first, Span<float> second)
    {
        int perVector = Vector<float>.Count;
        source = source[..(first.Length + (taps.Length - 1) * stride)];
        if (first.Length < 3 * perVector)
        {
            Few(source, taps, stride, first, second);
            return;
        }

        // Six sums at a time keep the multipliers busy. The last stretch overlaps the one before it.
        for (int next = 0; next < first.Length; next += 3 * perVector)
        {
            int at = Math.Min(next, first.Length - 3 * perVector);
            Vector<float> a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
            ref float start = ref Unsafe.Add(ref MemoryMarshal.GetReference(source), at);
            nuint offset = 0;
            foreach (ref readonly var tap in taps)
            {
                var (a, b) = (Vector.Create(tap.X), Vector.Create(tap.Y));
                var values = Vector.LoadUnsafe(ref start, offset);
                (a0, b0) = (Vector.MultiplyAddEstimate(values, a, a0), Vector.MultiplyAddEstimate(values, b, b0));
                values = Vector.LoadUnsafe(ref start, offset + (nuint)perVector);
                (a1, b1) = (Vector.MultiplyAddEstimate(values, a, a1), Vector.MultiplyAddEstimate(values, b, b1));
                values = Vector.LoadUnsafe(ref start, offset + (nuint)(2 * perVector));
                (a2, b2) = (Vector.MultiplyAddEstimate(values, a, a2), Vector.MultiplyAddEstimate(values, b, b2));
                offset += (nuint)stride;
            }

            a0.CopyTo(first[at..]);
            a1.CopyTo(first[(at + perVector)..]);
            a2.CopyTo(first[(at + 2 * perVector)..]);
            b0.CopyTo(second[at..]);
            b1.CopyTo(second[(at + perVector)..]);
            b2.CopyTo(second[(at + 2 * perVector)..]);
        }
    }

    private static void Few(
        ReadOnlySpan<float> source, ReadOnlySpan<Vector2> taps, int stride, Span<float> first, Span<float> second)
    {
        for (int at = 0; at < first.Length; at++)
        {
            var sums = Vector2.Zero;
            for (int tap = 0; tap < taps.Length; tap++)
            {
                sums = Vector2.MultiplyAddEstimate(new Vector2(source[at + tap * stride]), taps[tap], sums);
            }

            (first[at], second[at]) = (sums.X, sums.Y);
        }
    }
}
