using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>The cut that leaves the most variance between two classes (Otsu 1979).</summary>
public static class Otsu
{
    /// <summary>Values above this quantile count as equal to it, so a few wild ones cannot become a class.</summary>
    private const double Ceiling = 0.9995;

    /// <summary>The cut, midway between two values of the sample; or its highest value, if it has no two.</summary>
    public static double Threshold(Quantiles sample)
    {
        var values = sample.Sorted;
        float ceiling = sample[Ceiling];
        double total = 0;
        foreach (float value in values)
        {
            total += Math.Min(value, ceiling);
        }

        (double best, double threshold, double below) = (-1, ceiling, 0);
        for (int count = 1; count < values.Length && values[count - 1] < ceiling; count++)
        {
            below += values[count - 1];
            double excess = total * count / values.Length - below;
            double between = excess * excess / ((double)count * (values.Length - count));
            if (between > best && values[count] > values[count - 1])
            {
                (best, threshold) = (between, ((double)values[count - 1] + Math.Min(values[count], ceiling)) / 2);
            }
        }

        return threshold;
    }
}
