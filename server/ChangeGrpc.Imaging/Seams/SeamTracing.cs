using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Seams;

/// <summary>The path from the top of a plane to its bottom that gathers the most, by dynamic programming.</summary>
/// <remarks>
/// It is made of straight legs, no flatter than a diagonal, and pays for its turns: a path that could turn freely
/// would find enough in any noise. It may run up to a leg's length beside the plane, where it gathers nothing.
/// </remarks>
/// <param name="leg">How many rows each straight part spans.</param>
/// <param name="turnCost">For each column by which a leg's slope differs from that of the leg before.</param>
internal sealed class SeamTracing(int leg, float turnCost)
{
    /// <returns>The sum along the path, and its column in each row, counted from the plane's left side.</returns>
    public (float Sum, int[] Places) Best(Plane<float> gains)
    {
        // For each leg and slope, a row of the best sums by the column at which that leg ends.
        int legs = (gains.Height - 1) / leg + 1, slopes = 2 * leg + 1, ends = gains.Width + 2 * leg;
        using var sums = new Plane<float>(new Rectangle(0, 0, ends, legs * slopes));
        using Plane<float> starts = new(new Rectangle(0, 0, ends + 2 * leg, slopes), float.NegativeInfinity),
            rows = new(starts.Window with { Height = leg });
        var inner = sums.Window with { X = leg };
        for (int slope = 0; slope < slopes; slope++)
        {
            starts.Row(slope, inner).Clear();
        }

        for (int index = 0; index < legs; index++)
        {
            rows.Span.Clear();
            for (int row = 0; row < Math.Min(leg, gains.Height - index * leg); row++)
            {
                gains.Row(gains.Window.Top + index * leg + row).CopyTo(rows.Row(row)[(2 * leg)..]);
            }

            for (int slope = 0; slope < slopes; slope++)
            {
                Gather(starts.Row(slope)[(2 * leg - slope)..], rows, slope - leg, sums.Row(index * slopes + slope));
            }

            Turn(sums, index * slopes, starts);
        }

        var last = sums.Span[((legs - 1) * slopes * ends)..];
        int best = TensorPrimitives.IndexOfMax<float>(last);
        return (last[best], Retrace(sums, best / ends, best % ends)[..gains.Height]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<float> starts, Plane<float> rows, int slope, Span<float> sums)
    {
        Span<int> offsets = stackalloc int[leg];
        for (int row = 0; row < leg; row++)
        {
            offsets[row] = row * rows.Width + leg - Behind(slope, row);
        }

        ReadOnlySpan<float> values = rows.Span;
        for (int next = 0; next < sums.Length; next += Vector<float>.Count)
        {
            int end = Math.Min(next, sums.Length - Vector<float>.Count);
            var sum = Vector.Create(starts[end..]);
            foreach (int offset in offsets)
            {
                sum += Vector.LoadUnsafe(in values[end + offset]);
            }

            sum.CopyTo(sums[end..]);
        }
    }

    /// <summary>The best sum with which a leg of each slope can start at each column.</summary>
    private void Turn(Plane<float> sums, int first, Plane<float> starts)
    {
        var (inner, turning) = (sums.Window with { X = leg }, new Turning(turnCost));
        sums.Row(first).CopyTo(starts.Row(0, inner));
        for (int slope = 1; slope < starts.Height; slope++)
        {
            Pixelwise.Map(turning, sums.Row(first + slope), starts.Row(slope - 1, inner), starts.Row(slope, inner));
        }

        for (int slope = starts.Height - 2; slope >= 0; slope--)
        {
            Pixelwise.Map(turning, starts.Row(slope, inner), starts.Row(slope + 1, inner), starts.Row(slope, inner));
        }
    }

    private int[] Retrace(Plane<float> sums, int slope, int end)
    {
        int slopes = 2 * leg + 1;
        int[] places = new int[sums.Height / slopes * leg];
        for (int index = sums.Height / slopes - 1; index >= 0; index--)
        {
            for (int row = 0; row < leg; row++)
            {
                places[index * leg + row] = end - leg - Behind(slope - leg, row);
            }

            end -= slope - leg;
            slope = index == 0 ? 0 : Enumerable.Range(0, slopes)
                .MaxBy(earlier => sums[end, (index - 1) * slopes + earlier] - turnCost * Math.Abs(earlier - slope));
        }

        return places;
    }

    /// <summary>How many columns a row of a leg lies before that leg's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Behind(int slope, int row) => (int)Math.Round(slope * (leg - row - 0.5) / leg);

    private readonly struct Turning(float cost) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MaxNative(a, b - Vector.Create(cost));
    }
}
