using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>Per band, the maps that turn both dates into standard scores of the earlier one.</summary>
/// <remarks>
/// The later date's mean and deviation are matched to the earlier one's over pseudo-invariant pixels (Schott et al.
/// 1988). Those are found by turns: match, keep the pixels that then differ little, and match again on them. The first
/// match uses medians, so it holds while less than half of the scene has changed.
/// </remarks>
public sealed record Normalization(IReadOnlyList<LinearMap> Before, IReadOnlyList<LinearMap> After)
{
    private const int Rounds = 6;

    /// <summary>A pixel is invariant while it differs by at most this many times the median difference.</summary>
    private const float InvariantWithin = 2;

    /// <summary>Fits the maps to samples of the same pixels at both dates, given band by band.</summary>
    /// <param name="match">False if the dates are comparable as they are, and need only a common scale.</param>
    public static Normalization Fit(IReadOnlyList<float[]> before, IReadOnlyList<float[]> after, bool match)
    {
        var starts = before.Zip(after, Start).ToArray();
        LinearMap[] earlier = [.. starts.Select(start => start.Before)];
        if (!match)
        {
            return new Normalization(earlier, earlier);
        }

        LinearMap[] later = [.. starts.Select(start => start.After)];
        for (int round = 0; round < Rounds; round++)
        {
            int[] invariant = Invariant(before, after, earlier, later);
            for (int band = 0; band < later.Length; band++)
            {
                var (first, second) = (Moments(before[band], invariant), Moments(after[band], invariant));
                double spread = first.Spread > 0 && second.Spread > 0
                    ? earlier[band].Spread * (second.Spread / first.Spread)
                    : later[band].Spread;
                double drift = second.Center - first.Center * (spread / earlier[band].Spread);
                later[band] = new LinearMap(earlier[band].Center * (spread / earlier[band].Spread) + drift, spread);
            }
        }

        return new Normalization(earlier, later);
    }

    private static (LinearMap Before, LinearMap After) Start(float[] before, float[] after)
    {
        var (first, second) = (new Quantiles(before), new Quantiles(after));
        double spread = new[] { first.Deviation, second.Deviation, first.Range, second.Range, 1 }.First(s => s > 0);

        // Where either date is mostly flat, nothing tells a gain.
        (double earlier, double later) = (first.MedianDeviation(), second.MedianDeviation());
        double gain = earlier > 0 && later > 0 ? later / earlier : 1;
        return (new LinearMap(first.Median, spread), new LinearMap(second.Median, spread * gain));
    }

    private static int[] Invariant(
        IReadOnlyList<float[]> before, IReadOnlyList<float[]> after, LinearMap[] earlier, LinearMap[] later)
    {
        float[] squares = new float[before[0].Length];
        for (int band = 0; band < before.Count; band++)
        {
            (float[] first, float[] second) = (before[band], after[band]);
            for (int i = 0; i < squares.Length; i++)
            {
                double difference = later[band].Apply(second[i]) - earlier[band].Apply(first[i]);
                squares[i] += (float)(difference * difference);
            }
        }

        float limit = InvariantWithin * InvariantWithin * new Quantiles(squares).Median;
        return [.. Enumerable.Range(0, squares.Length).Where(i => squares[i] <= limit)];
    }

    private static LinearMap Moments(float[] values, int[] chosen)
    {
        double origin = values[chosen[0]];
        (double sum, double squares) = (0, 0);
        foreach (int i in chosen)
        {
            double value = values[i] - origin;
            sum += value;
            squares += value * value;
        }

        double mean = sum / chosen.Length;
        return new LinearMap(origin + mean, Math.Sqrt(Math.Max(0, squares / chosen.Length - mean * mean)));
    }
}
