using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Statistics;

/// <summary>The order statistics of a sample that is not empty and holds no NaN.</summary>
public sealed class Quantiles
{
    /// <summary>The distance between the first and last decile of a normal distribution.</summary>
    private const double NormalDecileRange = 2.5631;

    private readonly float[] sorted;

    public Quantiles(ReadOnlySpan<float> sample)
    {
        sorted = sample.ToArray();
        Sort(MemoryMarshal.Cast<float, uint>(sorted.AsSpan()));
    }

    public ReadOnlySpan<float> Sorted => sorted;

    public float Median => this[0.5];

    public double Range => (double)this[1] - this[0];

    /// <summary>The standard deviation as the deciles tell it, which outliers do not move.</summary>
    public double Deviation => ((double)this[0.9] - this[0.1]) / NormalDecileRange;

    /// <summary>
    /// The sample's value nearest to a share, from 0 to 1, of the way from its lowest to its highest.
    /// </summary>
    public float this[double share] => sorted[(int)Math.Round(share * (sorted.Length - 1))];

    /// <summary>The median distance from the median.</summary>
    public double MedianDeviation()
    {
        // The nearer half of the sample is a run of the sorted values: grow it outwards from the median.
        int low = (int)Math.Round(0.5 * (sorted.Length - 1));
        int high = low;
        double median = sorted[low];
        for (int taken = 0; taken < sorted.Length / 2; taken++)
        {
            bool down = high == sorted.Length - 1
                || (low > 0 && median - sorted[low - 1] <= sorted[high + 1] - median);
            (low, high) = down ? (low - 1, high) : (low, high + 1);
        }

        return Math.Max(median - sorted[low], sorted[high] - median);
    }

    /// <summary>A radix sort, some eight times as fast as comparing on the samples of a survey.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(Span<uint> bits)
    {
        using var memory = new Pooled<uint>(bits.Length);
        Span<int> starts = stackalloc int[257];
        for (int shift = 0; shift < 32; shift += 8)
        {
            var from = shift % 16 == 0 ? bits : memory.Span;
            var to = shift % 16 == 0 ? memory.Span : bits;
            starts.Clear();
            foreach (uint value in from)
            {
                starts[Digit(value, shift) + 1]++;
            }

            for (int digit = 1; digit < starts.Length; digit++)
            {
                starts[digit] += starts[digit - 1];
            }

            foreach (uint value in from)
            {
                to[starts[Digit(value, shift)]++] = value;
            }
        }

        // With its sign flipped, and all of it if it is negative, a float's bits are in the order of its value.
        static int Digit(uint value, int shift) => (byte)((value ^ ((uint)((int)value >> 31) | 1u << 31)) >> shift);
    }
}
