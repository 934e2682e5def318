using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Fits a method that needs no samples, and chooses one for the pair if the user did not.</summary>
internal sealed class UntrainedMethod(DetectRequest request, PairSurvey survey, ThresholdRule rule, Run run)
{
    public FittedMethod Fit(Method method) => method switch
    {
        Method.Auto => Choose(),
        Method.Structure => Structure(StructureScore.Fit(survey, run), method),
        Method.Steady => Structure(StructureScore.FitSteady(survey, SteadyTuning.Default, run), method),
        Method.Color => Color(),
        Method.Ratio => Ratio(),
        Method.Fuzzy => Fuzzy(),
        _ => Classic(method),
    };

    private FittedMethod Choose()
    {
        var (pair, choice) = (survey.Pair, new MethodChoice(survey, run));
        var method = choice.Choose(ChoiceTuning.Default);
        if (method == Method.Ratio && !pair.IsRadar)
        {
            run.Warn(
                "TAKEN_FOR_RADAR",
                "Both images are as speckled as radar, so they were compared by ratio. If they are not radar, give "
                + "--method steady.");
        }
        else if (pair.Before.IsRadar != pair.After.IsRadar)
        {
            run.Warn(
                "RADAR_AGAINST_OPTICAL",
                "One image is radar and the other is not. They see different things, so this comparison is weak.");
        }

        if (method == Method.Color && choice.IsMostlyUnlike(ChoiceTuning.Default))
        {
            run.Doubt(
                "MOSTLY_UNLIKE",
                "Most of the ground differs, so it is unsure which part changed; try --find or --questions.",
                "The ground whose colour changed most was mapped.");
        }

        return Fit(method);
    }

    private FittedMethod Structure(StructureScore score, Method method)
    {
        if (rule.IsAutomatic && score.Change.IsMostlyUnlike)
        {
            run.Warn(
                "MOSTLY_UNLIKE",
                "Most of the ground differs strongly between the dates, so only the strongest changes stand out. "
                + "If half of it has changed, include more ground around it, or try --method color.");
        }

        var decision = rule.Decide(score, score.Scale.Threshold);
        return new(decision with { Score = score with { CountsSurface = request.Surface } }, method);
    }

    private FittedMethod Color()
    {
        bool rescales = request.Preparation is { Normalize: true, Invariant: null };
        var score = ColorScore.Fit(survey, rescales, ColorTuning.Default, run);
        return new(rule.Decide(score, score.Threshold), Method.Color);
    }

    private FittedMethod Ratio()
    {
        var score = RatioScore.Fit(survey.Pair, request.Preparation.Normalize, RatioTuning.Default, run);
        return new(rule.Decide(score, score.Threshold), Method.Ratio);
    }

    private FittedMethod Fuzzy()
    {
        var catalog = new TextureCatalog(request.TextureSettings, survey.Grey, survey.Pair.Grid.Size);
        var textures = catalog.Create(DetectMethod.Textures(request), survey.BandCount, run);
        var score = FuzzyScore.Fit(TextureComponents.Fit(survey, textures, run), rule, ThresholdRule.Least);
        return new(new Decision(score, rule.Number ?? 1), Method.Fuzzy);
    }

    private FittedMethod Classic(Method method) =>
        new(rule.Decide(ClassicScore.Fit(survey, method, request.SegmentSize, run)), method);
}
