using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Standard deviations that outliers do not move.</summary>
public static class Spread
{
    /// <summary>The half-width of a 95% interval, in standard deviations.</summary>
    public const float Confidence = 1.96f;

    private const double Clip = 4;

    /// <summary>The normalised median absolute deviation, or NMAD.</summary>
    public static double Nmad(Quantiles sample) => 1.4826 * sample.MedianDeviation();

    /// <summary>The root mean square of the values within four times that of zero; zero if there are none.</summary>
    /// <remarks>Unlike the NMAD it sees heavy tails, and is not zero for heights that are whole numbers.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Clipped(ReadOnlySpan<float> values)
    {
        double deviation = double.PositiveInfinity;
        for (int round = 0, last = -1; round < 20; round++)
        {
            (double squares, int count, double limit) = (0, 0, Clip * deviation);
            foreach (float value in values)
            {
                if (Math.Abs(value) <= limit)
                {
                    squares += (double)value * value;
                    count++;
                }
            }

            deviation = Math.Sqrt(squares / Math.Max(1, count));
            if (Math.Abs(count - last) <= count / 2000)
            {
                break;
            }

            last = count;
        }

        return deviation;
    }
}
