using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>Tries every way of splitting a sample in two.</summary>
internal static class Splits
{
    /// <summary>Values above this quantile count as equal to it, so a few wild ones cannot become a class.</summary>
    private const double Ceiling = 0.9995;

    /// <summary>
    /// The best threshold, midway between two values of the sample; or just above them all, if there is none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Best(Quantiles sample, Func<SplitClass, SplitClass, double> merit)
    {
        var values = sample.Sorted;
        double ceiling = sample[Ceiling];
        (double total, double totalSquares) = (0, 0);
        foreach (float value in values)
        {
            double held = Math.Min(value, ceiling);
            (total, totalSquares) = (total + held, totalSquares + held * held);
        }

        int all = values.Length;
        SplitClass Side(int count, double sum, double squares) =>
            new((double)count / all, sum / count, squares / count - sum / count * (sum / count));

        (double best, double threshold) = (double.NegativeInfinity, MathF.BitIncrement((float)ceiling));
        (double below, double belowSquares) = (0, 0);
        for (int count = 1; count < all && values[count - 1] < ceiling; count++)
        {
            double last = values[count - 1];
            (below, belowSquares) = (below + last, belowSquares + last * last);
            if (values[count] > last
                && merit(
                    Side(count, below, belowSquares),
                    Side(all - count, total - below, totalSquares - belowSquares)) is var found && found > best)
            {
                (best, threshold) = (found, (last + Math.Min(values[count], ceiling)) / 2);
            }
        }

        return threshold;
    }
}
