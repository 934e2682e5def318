using MathNet.Numerics.Statistics;

namespace ChangeGrpc.Imaging.Sharpness;

/// <summary>The Gaussian blur that would make one view of some ground as soft as a second.</summary>
/// <remarks>
/// A blur of deviation s keeps exp(-s²k²) of the power at the frequency k. So s follows from where the
/// second view has a quarter of the first's power, once their coarsest detail is made equal. Every figure is a median
/// over windows, so that change and cloud in some of them do not count.
/// </remarks>
/// <param name="Deviation">In pixels; zero if the second view is not softer.</param>
/// <param name="Loss">How many times less power the second has at the finest detail.</param>
/// <param name="Agreement">The correlation of the coarsest detail. Where it is low, the rest says little.</param>
public sealed record RelativeBlur(double Deviation, double Loss, double Agreement)
{
    private const int CoarseRings = 3;

    /// <summary>The logarithm to base two of a quarter.</summary>
    private const double HalfAmplitude = -2;

    /// <summary>Ground has at least this many times less power at finer detail. Noise has the same.</summary>
    private const double LeastFall = 1.7;

    /// <summary>A blur leaves at most this share of the fine power, on most of the ground.</summary>
    private const double MostLeft = 0.6;

    /// <param name="windows">At least one, all of one size.</param>
    public static RelativeBlur Of(IReadOnlyList<DetailSpectra> windows)
    {
        var any = windows[0];
        double Median(Func<DetailSpectra, double> figure) => windows.Select(figure).Median();
        var coarse = Enumerable.Range(0, CoarseRings).ToArray();
        double agreement = coarse.Average(
            ring => Median(each => each.Shared[ring] / Math.Sqrt(each.First[ring] * each.Second[ring])));
        double[] kept =
        [
            .. Enumerable.Range(0, any.First.Length)
                .Select(ring => Median(each => Math.Log2(each.Second[ring] / each.First[ring]))),
        ];

        // A wide blur weakens the coarsest rings too, so their level and the blur are found by turns.
        (double deviation, double level, int faded) = (0, 0, 0);
        for (int round = 0; round < 3; round++)
        {
            level = coarse.Average(ring => kept[ring] + Math.Pow(deviation * any.Frequency(ring), 2) / Math.Log(2));
            faded = Array.FindLastIndex(kept, power => power - level > HalfAmplitude) + 1;
            if (faded == kept.Length)
            {
                return new RelativeBlur(0, 1, agreement);
            }

            double ring = faded == 0
                ? 0
                : faded - (level + HalfAmplitude - kept[faded]) / (kept[faded - 1] - kept[faded]);
            deviation = Math.Sqrt(Math.Log(4)) / any.Frequency(ring);
        }

        bool isNoise = Median(each => each.First[Math.Min(faded, kept.Length - 3)] / each.First[^1]) < LeastFall;
        bool isLocal = Median(each => each.FineRatio) / Math.Pow(2, level) > MostLeft;
        return isNoise || isLocal
            ? new RelativeBlur(0, 1, agreement)
            : new RelativeBlur(deviation, Math.Pow(2, level - Math.Min(kept[^1], kept[^2])), agreement);
    }
}
