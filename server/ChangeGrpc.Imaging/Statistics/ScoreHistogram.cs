using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Statistics;

/// <summary>
/// Counts scores of any size from 0 up, in bins 0.4% wide or less, with no range to choose beforehand.
/// </summary>
/// <remarks>A score's bin is its exponent and the first eight bits of its mantissa.</remarks>
public sealed class ScoreHistogram
{
    public const int Bins = 1 << (31 - DroppedBits);

    private const int DroppedBits = 15;

    private readonly long[] counts = new long[Bins];

    public ReadOnlySpan<long> Counts => counts;

    public long Total => counts.Sum();

    /// <summary>The lowest score of a bin.</summary>
    public static float Floor(int bin) => BitConverter.Int32BitsToSingle(bin << DroppedBits);

    /// <summary>Counts a score, unless it is NaN. One below zero counts as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(float score)
    {
        if (!float.IsNaN(score))
        {
            counts[Math.Max(0, BitConverter.SingleToInt32Bits(score)) >> DroppedBits]++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> scores)
    {
        foreach (float score in scores)
        {
            Add(score);
        }
    }

    /// <summary>The score under which a share of all lie, to the width of a bin.</summary>
    public float Quantile(double share)
    {
        double wanted = share * Total;
        long seen = 0;
        return Floor(Array.FindIndex(counts, count => (seen += count) >= wanted));
    }

    /// <summary>The counts in equal steps from 0 to <paramref name="top"/>; higher scores are left out.</summary>
    public double[] Resample(int steps, double top)
    {
        double[] resampled = new double[steps];
        for (int bin = 0; Floor(bin) < top; bin++)
        {
            // A bin that straddles two steps is shared between them, or the chart would show a comb.
            (double from, double to) = (Floor(bin) / top * steps, Floor(bin + 1) / top * steps);
            for (int step = (int)from; step < Math.Min(to, steps); step++)
            {
                resampled[step] += counts[bin] * ((Math.Min(to, step + 1) - Math.Max(from, step)) / (to - from));
            }
        }

        return resampled;
    }
}
