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
    /// <summary>
    /// Otsu's rule splits even pure speckle, which seldom reaches this multiple of its median. In a scene that changed
    /// all over, that median is no measure of speckle, so no more than a few of the speckle's deviations are asked.
    /// </summary>
    private const double NoiseMultiple = 5, MostAsked = 2.5;

    /// <summary>
    /// Logarithms of the most by which speckle and contrast differ between pictures that were stretched alike.
    /// </summary>
    private const double SameSpeckle = 0.05, SameContrast = 0.5;

    public string Explanation =>
        "The intensity is the ratio of the two dates' backscatter, on a logarithmic scale and with the speckle "
        + "averaged away. It is in standard deviations of the speckle.";

    /// <param name="rescales">Whether the dates' levels are ours to match.</param>
    public static RatioScore Fit(ImagePair pair, bool rescales, Run run)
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
            double gain = ColorChange.Deviation(before) / ColorChange.Deviation(after);
            bool isAlike = Math.Abs(Math.Log(speckle[band] / speckle[bands + band])) < SameSpeckle
                && Math.Abs(Math.Log(gain)) < SameContrast;
            gain = isExact || isAlike || !rescales || !double.IsNormal(gain) ? 1 : gain;
            double offset = new Quantiles([.. after.Zip(before, (now, was) => (float)(gain * now - was))]).Median;
            double unit = speckle[band] > 0 ? speckle[band] : 1;
            maps[band] = new LinearMap(0, unit);
            maps[bands + band] = new LinearMap(rescales ? offset / gain : 0, unit / gain);
        }

        var score = new RatioScore(levels, maps, 0);
        using var planes = new BandStack(sample.Select(band => Plane.Of<float>(band)));
        using var lengths = score.Length(planes);
        var found = new Quantiles(lengths.Span);
        double least = Math.Clamp(NoiseMultiple * found.Median, MostAsked / 5, MostAsked);
        return score with { Threshold = Math.Max(Otsu.Threshold(found), least) };
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var levels = Levels.Run(window, context);
        return new ScoredTile(Length(levels));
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
