using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>Whether a pair gives the structure method what it rests on.</summary>
/// <param name="Agreement">How well the dates' detail correlates where they have detail.</param>
/// <param name="Contrast">The later date's contrast over the earlier's, once its brightness is matched.</param>
internal sealed record StructureCheck(double Agreement, double Contrast)
{
    /// <summary>Pairs of mostly unchanged ground have 0.4 to 0.9, and unrelated ones have 0.</summary>
    private const double LeastAgreement = 0.3;

    /// <summary>Beyond this factor, the matching went by ground of too narrow a range, or by changed ground.</summary>
    private const double MostContrast = 3;

    /// <summary>A quarter of the usual sample is enough for two medians.</summary>
    private const int PixelsToSee = SceneSample.PixelsToSee / 4;

    private static readonly DetailAgreement Detail = new(Fine: 1, Window: 4);

    /// <summary>If not, new structure is everywhere, and is no sign of change.</summary>
    public bool SharesStructure => Agreement >= LeastAgreement;

    public bool Holds => SharesStructure && Contrast >= 1 / MostContrast;

    public static StructureCheck Of(PairSurvey survey, Run run)
    {
        float[][] sample = SceneSample.Collect(new Surveying(survey), survey.Pair.Grid.Size, run, enough: PixelsToSee);
        double before = ColorChange.Deviation(sample[3]), after = ColorChange.Deviation(sample[4]);
        return new StructureCheck(DetailAgreement.OfScene(sample), before > 0 ? after / before : 1);
    }

    private sealed record Surveying(PairSurvey Survey) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var dates = Survey.Read(window, Detail.Halo, context);
            using Plane<float> earlier = dates.Before.Mean(), later = dates.After.Mean();
            return new BandStack(
                [.. Detail.Measure(earlier, later, window), earlier.Crop(window), later.Crop(window)]);
        }
    }
}
