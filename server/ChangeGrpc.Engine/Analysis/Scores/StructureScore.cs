using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The intensity of the structure method, or of its steady variant.</summary>
internal sealed record StructureScore(PairSurvey Survey, StructuralChange Change, ChangeScale Scale) : IChangeScore
{
    /// <summary>The multiple of the background's spectral change from which a surface has changed.</summary>
    private const double SurfaceChange = 2.5;

    /// <summary>Whether a new colour alone is change too. The strict intensity is then without it.</summary>
    public bool CountsSurface { get; init; }

    /// <summary>Null if slivers along edges count in full.</summary>
    public MovedEdges? Edges { get; init; }

    public string Explanation =>
        "The intensity is high where the colour changed unusually and the fine structure changed with it. "
        + "The unchanged background has about 1.";

    public double Background => 1;

    public static StructureScore Fit(PairSurvey survey, Run run) =>
        Fit(survey, StructuralChange.Fit, ChangeScale.Fit, run);

    public static StructureScore FitSteady(PairSurvey survey, SteadyTuning tuning, Run run)
    {
        var score = Fit(
            survey, sample => StructuralChange.Fit(sample, tuning), sample => ChangeScale.Fit(sample, tuning), run);
        return new GroundArea(survey.Pair.Grid, steps: 2).PixelMetres >= tuning.CoarsePixel
            ? score
            : score with { Edges = new MovedEdges(tuning.EdgeReach, score.Scale.BackgroundMagnitude) };
    }

    /// <summary>The scaled evidence of a window, from dates that cover the method's halo.</summary>
    public Evidence Measure(DatePlanes dates, Rectangle window)
    {
        var evidence = Change.Measure(dates.Before, dates.After, window);
        Scale.Apply(evidence);
        return evidence;
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        var method = new StructuralIntensity(Change, Scale, Edges);
        using var dates = Survey.Read(window, method.Halo, context);
        var (intensity, strict) = CountsSurface
            ? method.Measure(dates.Before, dates.After, window, SurfaceChange)
            : (context.Processor.Intensity(method, dates.Before, dates.After, window), null);
        return new ScoredTile(intensity, strict);
    }

    private static StructureScore Fit(
        PairSurvey survey, Func<float[][], StructuralChange> fitChange, Func<float[][], ChangeScale> fitScale, Run run)
    {
        var scene = survey.Pair.Grid.Size;
        var change = fitChange(SceneSample.Collect(new Surveying(survey), scene, run));
        var scale = fitScale(SceneSample.Collect(new Measuring(survey, change), scene, run));
        return new StructureScore(survey, change, scale);
    }

    private sealed record Surveying(PairSurvey Survey) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var dates = Survey.Read(window, StructuralChange.SurveyHalo, context);
            return StructuralChange.Survey(dates.Before, dates.After, window);
        }
    }

    private sealed record Measuring(PairSurvey Survey, StructuralChange Change) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var dates = Survey.Read(window, StructuralChange.Halo, context);
            return Change.Measure(dates.Before, dates.After, window).Stack();
        }
    }
}
