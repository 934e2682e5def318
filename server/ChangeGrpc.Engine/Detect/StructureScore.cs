using System.Numerics.Tensors;
using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Engine.Detect;

/// <summary>The intensity of the structure method.</summary>
internal sealed record StructureScore(PairSurvey Survey, StructuralChange Change, ChangeScale Scale) : IChangeScore
{
    public const string Explanation =
        "The intensity is high where the colour changed unusually and the fine structure changed with it. "
        + "The scene's usual ground has 1.";

    /// <summary>The multiple of the usual spectral change from which a surface has changed.</summary>
    private const double SurfaceChange = 2.5;

    /// <summary>Whether a new colour alone is change too. The intensity without it is then a second plane.</summary>
    public bool CountsSurface { get; init; }

    public static StructureScore Fit(PairSurvey survey, Run run)
    {
        var scene = survey.Pair.Grid.Size;
        var change = StructuralChange.Fit(SceneSample.Collect(new Surveying(survey), scene, run));
        var scale = ChangeScale.Fit(SceneSample.Collect(new Measuring(survey, change), scene, run));
        return new StructureScore(survey, change, scale);
    }

    /// <summary>The scaled evidence of a window, from dates that cover the method's halo.</summary>
    public Evidence Measure(Dates dates, Rectangle window)
    {
        var evidence = Change.Measure(dates.Before, dates.After, window);
        Scale.Apply(evidence);
        return evidence;
    }

    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var dates = Survey.Read(window, StructuralChange.Halo, reader);
        var (intensity, magnitude, decorrelation, spectral) = Measure(dates, window);
        decorrelation.Dispose();
        spectral.Dispose();
        if (!CountsSurface)
        {
            magnitude.Dispose();
            return new BandStack([intensity]);
        }

        Arithmetic.Divide(magnitude.Span, (float)(SurfaceChange / Scale.Cut));
        TensorPrimitives.Max(magnitude.Span, intensity.Span, magnitude.Span);
        return new BandStack([magnitude, intensity]);
    }

    private sealed record Surveying(PairSurvey Survey) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            using var dates = Survey.Read(window, StructuralChange.SurveyHalo, reader);
            return StructuralChange.Survey(dates.Before, dates.After, window);
        }
    }

    private sealed record Measuring(PairSurvey Survey, StructuralChange Change) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            using var dates = Survey.Read(window, StructuralChange.Halo, reader);
            return Change.Measure(dates.Before, dates.After, window).Stack();
        }
    }
}
