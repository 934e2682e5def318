using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Radiometry;

/// <summary>Per band, the maps that turn both dates into standard scores of the earlier one.</summary>
/// <remarks>
/// <code>
/// slope = (Syy - Sxx + √((Syy - Sxx)² + 4 Sxy²)) / (2 Sxy)
/// </code>
/// S are the moments of a band's earlier (x) and later (y) values, and the line goes through their means.
/// The later date is matched to the earlier over pseudo-invariant pixels (Schott et al. 1988), by orthogonal
/// regression on those that IR-MAD finds (Canty and Nielsen 2008). A robust fit takes over where that explains the
/// scene less well.
/// </remarks>
/// <param name="Method">"irmad", "robust" or "given"; empty if the dates were taken as they are.</param>
public sealed record Normalization(IReadOnlyList<LinearMap> Before, IReadOnlyList<LinearMap> After, string Method = "")
{
    /// <summary>A gain and an offset need no more, and every trial of them costs a pass.</summary>
    private const int MostPixels = 20_000;

    /// <summary>The quantiles at which a fit is judged: with most of the ground unchanged, and with less.</summary>
    private const double Median = 0.5, Quartile = 0.25;

    /// <summary>A fit to a quarter of the ground can be luck, so it may leave only this share of the misfit.</summary>
    private const double ClearlyBetter = 0.5;

    /// <summary>IR-MAD must find this many invariant pixels, and one in a hundred, for a line to be steady.</summary>
    private const int FewestInvariant = 50;

    /// <summary>Its fit is also judged at this multiple of the quantile, which one field alone cannot fill.</summary>
    private const double WiderShare = 1.5;

    /// <summary>Being the published method, it is kept up to this multiple of the robust fit's misfit.</summary>
    private const double Tolerance = 1.01;

    /// <summary>With half of the ground changed, one pair in four is invariant; some of those lie far apart.</summary>
    private const int GuessCount = 300;

    /// <summary>Of trimming and of IR-MAD. Both start from a fit that is near already.</summary>
    private const int Rounds = 6;

    /// <summary>Both dates on the earlier one's scale, with no matching. The sample is given band by band.</summary>
    public static Normalization Unmatched(IReadOnlyList<float[]> before, IReadOnlyList<float[]> after)
    {
        LinearMap[] maps = [.. before.Zip(after, Standard)];
        return new Normalization(maps, maps);
    }

    /// <summary>Matches the dates on a sample of pixels that are known to be invariant.</summary>
    public Normalization MatchOn(IReadOnlyList<float[]> before, IReadOnlyList<float[]> after)
    {
        var sample = new Sample(Before, Thin(before), Thin(after));
        return new Normalization(
            Before, sample.Regress(sample.Start(), [.. Enumerable.Range(0, sample.Count)], orthogonal: true), "given");
    }

    /// <summary>Matches the dates on a sample of all the ground.</summary>
    public Normalization Match(IReadOnlyList<float[]> before, IReadOnlyList<float[]> after)
    {
        var sample = new Sample(Before, Thin(before), Thin(after));
        var robust = sample.Refine(sample.Start(), Median);

        // With half the scene changed, medians mislead; but some pair of pixels is invariant, and fits many others.
        var guessed = sample.Guesses().MinBy(guess => sample.Misfit(guess, Quartile, stride: 16)) ?? robust;
        guessed = sample.Refine(guessed, Quartile);
        bool isGuessBetter = sample.Misfit(guessed, Quartile) < ClearlyBetter * sample.Misfit(robust, Quartile);
        double judged = isGuessBetter ? Quartile : Median;
        robust = isGuessBetter ? guessed : robust;

        int[] invariant = sample.Unaltered(robust);
        var regressed = invariant.Length >= Math.Max(FewestInvariant, sample.Count / 100)
            ? sample.Regress(robust, invariant, orthogonal: true)
            : null;

        // IR-MAD can settle on one large field, which fits that field well and the rest of the scene badly.
        return regressed is not null && new[] { judged, WiderShare * judged }.All(
            share => sample.Misfit(regressed, share) <= sample.Misfit(robust, share) * Tolerance)
            ? new Normalization(Before, regressed, "irmad")
            : new Normalization(Before, robust, "robust");
    }

    private static LinearMap Standard(float[] before, float[] after)
    {
        var first = new Quantiles(before);
        var second = first.Deviation > 0 ? first : new Quantiles(after);
        return new LinearMap(
            first.Median,
            new[] { first.Deviation, second.Deviation, first.Range, second.Range, 1 }.First(spread => spread > 0));
    }

    private static float[][] Thin(IReadOnlyList<float[]> bands)
    {
        int stride = (bands[0].Length - 1) / MostPixels + 1;
        int[] kept = [.. Enumerable.Range(0, (bands[0].Length - 1) / stride + 1).Select(item => item * stride)];
        return [.. bands.Select(band => Array.ConvertAll(kept, item => band[item]))];
    }

    /// <summary>Pixels at both dates, on which maps of the later date are tried.</summary>
    private sealed class Sample(IReadOnlyList<LinearMap> earlier, float[][] before, float[][] after)
    {
        public int Count => before[0].Length;

        /// <summary>
        /// Matches medians and median deviations. Where either date is mostly flat, nothing tells a gain.
        /// </summary>
        public LinearMap[] Start() => [.. earlier.Select((map, band) =>
        {
            var (first, second) = (new Quantiles(before[band]), new Quantiles(after[band]));
            (double one, double other) = (first.MedianDeviation(), second.MedianDeviation());
            return Through(band, first.Median, second.Median, one > 0 && other > 0 ? other / one : 1);
        })];

        /// <summary>The maps that make each of some pairs of pixels invariant.</summary>
        public IEnumerable<LinearMap[]> Guesses()
        {
            var random = new Random(1);
            for (int guess = 0; guess < GuessCount; guess++)
            {
                (int one, int other) = (random.Next(Count), random.Next(Count));
                double[] gains =
                [
                    .. before.Zip(
                        after, (first, second) => ((double)second[one] - second[other]) / (first[one] - first[other])),
                ];
                if (gains.All(gain => gain > 0 && double.IsFinite(gain)))
                {
                    yield return [.. gains.Select(
                        (gain, band) => Through(band, before[band][one], after[band][one], gain))];
                }
            }
        }

        /// <summary>
        /// By turns: keeps the pixels within twice a quantile of the differences, and matches on those.
        /// </summary>
        public LinearMap[] Refine(LinearMap[] later, double quantile)
        {
            for (int round = 0; round < Rounds; round++)
            {
                float[] differences = Differences(later, stride: 1);
                float limit = 2 * new Quantiles(differences)[quantile];
                later = Regress(
                    later,
                    [.. Enumerable.Range(0, Count).Where(item => differences[item] <= limit)],
                    orthogonal: false);
            }

            return later;
        }

        public double Misfit(LinearMap[] later, double quantile, int stride = 1) =>
            new Quantiles(Differences(later, stride))[quantile];

        /// <summary>The pixels that IR-MAD gives at least an even chance of being unchanged.</summary>
        public int[] Unaltered(LinearMap[] later)
        {
            static float[] Scores(float[] values, LinearMap map) =>
                Array.ConvertAll(values, value => (float)map.Apply(value));
            (float[][] first, float[][] second) = ([.. before.Zip(earlier, Scores)], [.. after.Zip(later, Scores)]);
            float[] chances = AlterationDetection.Fit(first, second, Rounds)
                .NoChangeProbabilities([.. first, .. second]);
            return [.. Enumerable.Range(0, Count).Where(item => chances[item] >= 0.5)];
        }

        /// <summary>A line through some pixels in each band; where they tell no gain, the one so far stays.</summary>
        /// <param name="orthogonal">Least distance in standard scores so far, rather than equal deviations.</param>
        public LinearMap[] Regress(LinearMap[] sofar, int[] items, bool orthogonal) => [.. sofar.Select((map, band) =>
        {
            var (mean, moments) = Covariance.Of(
                [
                    Array.ConvertAll(items, item => before[band][item]),
                    Array.ConvertAll(items, item => after[band][item]),
                ]);
            double gain = map.Spread / earlier[band].Spread;
            (double xx, double xy, double yy) = (moments[0, 0], moments[0, 1] / gain, moments[1, 1] / (gain * gain));
            double slope = orthogonal && xy > 0
                ? (yy - xx + double.Hypot(yy - xx, 2 * xy)) / (2 * xy)
                : xx > 0 && yy > 0 ? Math.Sqrt(yy / xx) : 1;
            return Through(band, mean[0], mean[1], gain * slope);
        })];

        /// <summary>The later date's map that makes two values alike, given its gain over the earlier date.</summary>
        private LinearMap Through(int band, double first, double second, double gain) =>
            new(earlier[band].Center * gain + (second - first * gain), earlier[band].Spread * gain);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private float[] Differences(LinearMap[] later, int stride)
        {
            float[] squares = new float[(Count - 1) / stride + 1];
            for (int band = 0; band < before.Length; band++)
            {
                var (first, second) = (earlier[band], later[band]);
                for (int i = 0; i < squares.Length; i++)
                {
                    double difference = second.Apply(after[band][i * stride]) - first.Apply(before[band][i * stride]);
                    squares[i] += (float)(difference * difference);
                }
            }

            Arithmetic.Root(squares);
            return squares;
        }
    }
}
