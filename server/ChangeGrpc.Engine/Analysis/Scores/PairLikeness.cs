using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>How alike two dates are, once their brightness is matched.</summary>
/// <param name="Agreement">How well the dates' detail correlates where they have detail.</param>
/// <param name="Difference">By how many standard deviations the median pixel differs.</param>
/// <param name="Contrast">The later date's contrast over the earlier's.</param>
internal sealed record PairLikeness(double Agreement, double Difference, double Contrast)
{
    /// <summary>A quarter of the usual sample is enough for medians.</summary>
    private const int PixelsToSee = SceneSample.PixelsToSee / 4;

    private static readonly DetailAgreement Detail = new(Fine: 1, Window: 4);

    public static PairLikeness Of(PairSurvey survey, Run run)
    {
        float[][] sample = SceneSample.Collect(new Surveying(survey), survey.Pair.Grid.Size, run, enough: PixelsToSee);
        double before = ColorChange.Deviation(sample[3]), after = ColorChange.Deviation(sample[4]);
        return new PairLikeness(
            DetailAgreement.OfScene(sample),
            new Quantiles(sample[5]).Median / Math.Sqrt(survey.BandCount),
            before > 0 ? after / before : 1);
    }

    private sealed record Surveying(PairSurvey Survey) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var dates = Survey.Read(window, Detail.Halo, context);
            using Plane<float> earlier = dates.Before.Mean(), later = dates.After.Mean();
            using var differences = BandStack.Difference(dates.Before, dates.After);
            using var smooth = new BandStack(differences.Select(band => Smoothing.Tent(band, 1, window)));
            var detail = Detail.Measure(earlier, later, window);
            return new BandStack([.. detail, earlier.Crop(window), later.Crop(window), smooth.Length()]);
        }
    }
}
