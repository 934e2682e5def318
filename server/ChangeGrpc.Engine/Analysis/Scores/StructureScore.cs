using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The intensity of the structure method.</summary>
internal sealed record StructureScore(PairSurvey Survey, StructuralChange Change, ChangeScale Scale) : IChangeScore
{
    /// <summary>The multiple of the background's spectral change from which a surface has changed.</summary>
    private const double SurfaceChange = 2.5;

    /// <summary>Whether a new colour alone is change too. The strict intensity is then without it.</summary>
    public bool CountsSurface { get; init; }

    public string Explanation =>
        "The intensity is high where the colour changed unusually and the fine structure changed with it. "
        + "The unchanged background has 1.";

    public double Background => 1;

    public static StructureScore Fit(PairSurvey survey, Run run)
    {
        var scene = survey.Pair.Grid.Size;
        var change = StructuralChange.Fit(SceneSample.Collect(new Surveying(survey), scene, run));
        var scale = ChangeScale.Fit(SceneSample.Collect(new Measuring(survey, change), scene, run));
        return new StructureScore(survey, change, scale);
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
        using var dates = Survey.Read(window, StructuralChange.Halo, context);
        var (intensity, magnitude, decorrelation, spectral) = Measure(dates, window);
        decorrelation.Dispose();
        spectral.Dispose();
        if (!CountsSurface)
        {
            magnitude.Dispose();
            return new ScoredTile(intensity);
        }

        Arithmetic.Divide(magnitude.Span, (float)(SurfaceChange / Scale.Threshold));
        TensorPrimitives.Max(magnitude.Span, intensity.Span, magnitude.Span);
        return new ScoredTile(magnitude, StrictIntensity: intensity);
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
