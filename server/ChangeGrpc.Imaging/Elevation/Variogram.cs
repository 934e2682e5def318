using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Fits the correlation of error to how much the means of squares differ from those of others.</summary>
/// <remarks>
/// A volume's error comes from a small share of the variance that reaches far. A variogram of single pixels loses that
/// share in its own noise; the means of squares, with their sides doubling, measure each range to the same precision.
/// </remarks>
public static class Variogram
{
    private const int LargestSide = 32;

    /// <param name="scores">
    /// Errors over their deviations, NaN off stable ground. They start on multiples of 32.
    /// </param>
    public static ErrorCorrelation Fit(IReadOnlyList<Plane<float>> scores)
    {
        List<Lag> lags = [];
        for (int side = 1; side <= LargestSide; side *= 2)
        {
            lags.Add(Adjacent(scores, side));
        }

        lags.AddRange(Distant([.. scores.SelectMany(plane => Cell.Of(plane, LargestSide))]));
        lags.RemoveAll(lag => lag.Pairs < 4 || !(lag.Semivariance > 0));
        if (lags.Count == 0)
        {
            return new([(0, 1)]);
        }

        double furthest = lags.Max(lag => lag.Distance);
        double[] ranges =
            [0, .. Enumerable.Range(0, 20).Select(power => 1 << power).Where(range => range <= furthest)];
        double[] shares = Solve(lags, [.. ranges.Select(range => lags.ConvertAll(lag => Expected(lag, range)))]);

        // What the lags do not explain, as when the least error stands in for none, counts as independent.
        shares[0] += Math.Max(0, 1 - shares.Sum());
        return new([.. ranges.Zip(shares).Where(part => part.Second > 0)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Lag Adjacent(IReadOnlyList<Plane<float>> scores, int side)
    {
        (double squares, double inverse, int pairs) = (0, 0, 0);
        foreach (var plane in scores)
        {
            using var valid = new Plane<float>(plane.Window);
            Arithmetic.Validity(plane.Span, valid.Span);
            using var means = side > 1 ? Shrinking.Mean(plane, side) : plane.Crop(plane.Window);
            using var shares = side > 1 ? Shrinking.Mean(valid, side) : valid.Crop(plane.Window);
            var mean = means.Span;
            var cover = shares.Span;
            (int columns, int rows, int width) = (plane.Width / side, plane.Height / side, means.Width);
            for (int y = 0; y < rows; y += side < 4 ? 3 : 1)
            {
                for (int x = 0, at = y * width; x < columns; x++, at++)
                {
                    for (int turn = x + 1 < columns ? 0 : 1; turn < (y + 1 < rows ? 2 : 1); turn++)
                    {
                        int other = at + (turn == 0 ? 1 : width);
                        if (cover[at] >= 0.5f && cover[other] >= 0.5f)
                        {
                            squares += (mean[at] - mean[other]) * (mean[at] - mean[other]);
                            inverse += 1 / cover[at] + 1 / cover[other];
                            pairs++;
                        }
                    }
                }
            }
        }

        return new Lag(side, side, squares / (2.0 * pairs), inverse / (2.0 * pairs * side * side), pairs);
    }

    /// <summary>All pairs of the largest squares, by octaves of their distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<Lag> Distant(Cell[] all)
    {
        double usual = all.Length > 0 ? all.Average(cell => cell.Pixels) : 0;
        Cell[] cells = [.. all.Where(cell => cell.Pixels >= usual / 2)];
        cells = [.. cells.Where((_, place) => place % (cells.Length / 700 + 1) == 0)];
        var sums = new (double Squares, double Inverse, double Distance, int Pairs)[24];
        double furthest = 0;
        for (int first = 0; first < cells.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                var (a, b) = (cells[first], cells[second]);
                double distance = Math.Sqrt((a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y));
                ref var sum = ref sums[int.Log2((int)(distance / (1.5 * LargestSide)) * 2)];
                sum.Squares += (a.Mean - b.Mean) * (a.Mean - b.Mean);
                sum.Inverse += 1.0 / a.Pixels + 1.0 / b.Pixels;
                sum.Distance += distance;
                sum.Pairs++;
                furthest = Math.Max(furthest, distance);
            }
        }

        // Pairs share their squares, and a long lag fits into the ground only a few times.
        return
        [
            .. from sum in sums.Skip(1)
               let distance = sum.Distance / sum.Pairs
               where distance < 0.6 * furthest
               select new Lag(
                   LargestSide,
                   (int)distance,
                   sum.Squares / (2.0 * sum.Pairs),
                   sum.Inverse / (2.0 * sum.Pairs),
                   Math.Min(Math.Min(sum.Pairs, cells.Length), 4 * Math.Pow(furthest / distance, 2))),
        ];
    }

    /// <summary>The semivariance that error of one range and of variance one has at a lag.</summary>
    private static double Expected(Lag lag, double range)
    {
        double Shared(int distance) => Enumerable.Range(1 - lag.Side, 2 * lag.Side - 1)
            .Sum(step => (lag.Side - Math.Abs(step)) * Math.Exp(-Math.Pow((step + distance) / range, 2)))
            / (lag.Side * lag.Side);
        return range == 0 ? lag.InversePixels : Shared(0) * (Shared(0) - Shared(lag.Distance));
    }

    /// <summary>Least squares of the relative misfits with no share below zero, by one share at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Solve(List<Lag> lags, List<double>[] expected)
    {
        double[] weights = [.. lags.Select(lag => 1 / (Math.Pow(lag.Semivariance, 2) * (0.0004 + 2 / lag.Pairs)))];
        double[] left = [.. lags.Select(lag => lag.Semivariance)];
        double[] shares = new double[expected.Length];
        for (int sweep = 0; sweep < 2000; sweep++)
        {
            for (int part = 0; part < shares.Length; part++)
            {
                (double pull, double strength) = (0, 0);
                for (int lag = 0; lag < left.Length; lag++)
                {
                    pull += weights[lag] * expected[part][lag] * left[lag];
                    strength += weights[lag] * expected[part][lag] * expected[part][lag];
                }

                double step = Math.Max(pull / strength, -shares[part]);
                shares[part] += step;
                for (int lag = 0; lag < left.Length; lag++)
                {
                    left[lag] -= step * expected[part][lag];
                }
            }
        }

        return shares;
    }

    /// <summary>Half the mean squared difference between the means of squares of a side, a distance apart.</summary>
    /// <param name="InversePixels">The mean of one over a square's number of valid pixels.</param>
    /// <param name="Pairs">About how many independent ones it rests on.</param>
    private sealed record Lag(int Side, int Distance, double Semivariance, double InversePixels, double Pairs);
}
