using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The log-ratio of a radar pair, over all its polarisations.</summary>
/// <param name="Maps">For each level: what makes the dates comparable, in deviations of the earlier's speckle.</param>
internal sealed record RatioScore(RadarLevels Levels, LinearMap[] Maps, double Threshold) : IChangeScore
{
    public string Explanation =>
        "The intensity is the ratio of the two dates' backscatter, on a logarithmic scale and with the speckle "
        + "averaged away. It is in standard deviations of the speckle.";

    /// <param name="rescales">Whether the dates' levels are ours to match.</param>
    public static RatioScore Fit(ImagePair pair, bool rescales, RatioTuning tuning, Run run)
    {
        var levels = RadarLevels.Fit(pair, run);
        var (sample, speckle) = levels.Sample(run);
        int bands = pair.BandNames.Count;
        var maps = new LinearMap[2 * bands];
        for (int band = 0; band < bands; band++)
        {
            var (before, after) = (sample[band], sample[bands + band]);

            // A picture of decibels has been stretched by some gain; decibels themselves, and logarithms, have not.
            bool isExact = levels.Scales[band].Floor is null == levels.Scales[bands + band].Floor is null
                && (levels.Scales[band].Floor is not null || new Quantiles(before).Median < 0);
            var (earlier, later) = isExact || !rescales ? (1, 1) : Gains(before, after, tuning.PredictedShare);
            float[] ratios = [.. after.Zip(before, (now, was) => (float)(later * now - earlier * was))];
            double unit = speckle[band] > 0 ? speckle[band] : 1;
            maps[band] = new LinearMap(0, unit / earlier);
            maps[bands + band] = new LinearMap(rescales ? new Quantiles(ratios).Median / later : 0, unit / later);
        }

        var score = new RatioScore(levels, maps, 0);
        using var planes = new BandStack(sample.Select(band => Plane.Of<float>(band)));
        using var lengths = score.Length(planes);
        var found = new Quantiles(lengths.Span);
        double least = Math.Clamp(tuning.NoiseMultiple * found.Median, tuning.MostAsked / 5, tuning.MostAsked);
        return score with { Threshold = Math.Max(Otsu.Threshold(found), least) };
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var levels = Levels.Run(window, context);
        return new ScoredTile(Length(levels));
    }

    /// <summary>
    /// The later level is given the earlier's contrast, and the earlier counts less the worse it predicts the later.
    /// </summary>
    private static (double Earlier, double Later) Gains(float[] before, float[] after, double predictedShare)
    {
        double gain = ColorChange.Deviation(before) / ColorChange.Deviation(after);
        var moments = Covariance.Of([before, after]).Covariance;
        double correlation = moments[0, 1] / Math.Sqrt(moments[0, 0] * moments[1, 1]);
        return double.IsNormal(gain) ? (1 - predictedShare * (1 - Math.Max(correlation, 1e-3)), gain) : (1, 1);
    }

    private Plane<float> Length(BandStack levels)
    {
        foreach (var (level, map) in levels.Zip(Maps))
        {
            map.Apply(level.Span);
        }

        int bands = levels.Count / 2;
        using var ratios = new BandStack(levels.Zip(levels.Skip(bands), Arithmetic.Difference));
        return ratios.Length();
    }
}
