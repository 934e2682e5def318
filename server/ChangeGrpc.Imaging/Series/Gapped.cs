using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Order statistics of samples that have NaN in their gaps.</summary>
internal static class Gapped
{
    /// <summary>Fewer values say nothing of a look.</summary>
    public const int Fewest = 12;

    /// <summary>The quantile of the distance from the median that is one deviation of a normal distribution.</summary>
    private const double OneDeviation = 0.68;

    /// <summary>Null if there are too few values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Median, float Deviation)? Describe(ReadOnlySpan<float> sample)
    {
        using var memory = new Pooled<float>(sample.Length);
        var values = memory.Span;
        int count = 0;
        foreach (float value in sample)
        {
            values[count] = value;
            count += float.IsNaN(value) ? 0 : 1;
        }

        if (count < Fewest)
        {
            return null;
        }

        values = values[..count];
        float median = new Quantiles(values).Median;
        foreach (ref float value in values)
        {
            value = Math.Abs(value - median);
        }

        return (median, new Quantiles(values)[OneDeviation]);
    }

    /// <summary>Each pixel's median over the looks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Medians(float[][] looks)
    {
        float[] medians = new float[looks[0].Length], own = new float[looks.Length];
        for (int pixel = 0; pixel < medians.Length; pixel++)
        {
            int count = 0;
            foreach (float[] look in looks)
            {
                own[count] = look[pixel];
                count += float.IsNaN(look[pixel]) ? 0 : 1;
            }

            own.AsSpan(0, count).Sort();
            medians[pixel] = count > 0 ? own[count / 2] : float.NaN;
        }

        return medians;
    }
}
