using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>The method that a request asks for, and its fitting to a pair.</summary>
internal sealed class DetectMethod(DetectRequest request)
{
    /// <summary>
    /// In standard deviations of the scene. Less than this is rounding, even between two perfect images.
    /// </summary>
    private const double LeastThreshold = 0.1;

    public static readonly Texture[] DefaultTextures = [Texture.Spectral, Texture.Ap, Texture.Wt2D, Texture.Wt3D];

    /// <summary>Not stated for a forest.</summary>
    public Method Method { get; } = request switch
    {
        { Training: not null } or { Model: not null } => Method.Unspecified,
        { Method: Method.Auto } => request.Textures.Count > 0 ? Method.Fuzzy : Method.Structure,
        _ => request.Method,
    };

    public IEnumerable<Stage> Stages =>
        Method == Method.Unspecified ? ChangeForest.Stages(request.Training is not null) : [ThresholdRule.Choosing];

    private IEnumerable<Texture> Textures => request.Textures.Count > 0 ? request.Textures : DefaultTextures;

    public (Decision Decision, TrainingOutcome? Training) Fit(
        PairSurvey survey, KnownChange? samples, KnownChange? reference, Run run)
    {
        var rule = new ThresholdRule(request.Threshold, reference ?? samples, survey.Pair.Grid.Size, run);
        RefuseContradictions(rule);
        WarnOfIgnored(run);
        var (decision, training) = Method == Method.Unspecified
            ? Forest(survey, samples, rule, run)
            : (Untrained(survey, rule, run), null);
        return (decision.AtSensitivity(request.Sensitivity) with { LeastPixels = request.MinPixels }, training);
    }

    private void RefuseContradictions(ThresholdRule rule)
    {
        var (field, problem) = Method switch
        {
            Method.Unspecified when request.Method != Method.Auto =>
                ("method", "is for runs without training or a model"),
            not (Method.Unspecified or Method.Fuzzy) when request.Textures.Count > 0 =>
                ("textures", "are for the fuzzy method or a forest, not for another method"),
            not Method.Structure when request.Surface =>
                ("surface", "is for the structure method, not for another method, textures or a forest"),
            _ when rule.Number is not null && request.Sensitivity != 0.5 =>
                ("sensitivity", "moves a threshold that a rule picked, not one given as a number"),
            _ => ("", ""),
        };
        if (field.Length > 0)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, $"{field} {problem}; leave one of them out.", field);
        }
    }

    private void WarnOfIgnored(Run run)
    {
        run.Ignores.Unless(request.Training is not null, "no forest is trained", "forest");
        run.Ignores.Unless(Method == Method.Object, "it is for the object method", "segment_size");
        run.Ignores.Unless(
            Method is Method.Unspecified or Method.Fuzzy,
            "only the fuzzy method and a forest compare textures",
            "texture_settings");
    }

    private Decision Untrained(PairSurvey survey, ThresholdRule rule, Run run)
    {
        run.Begin(ThresholdRule.Choosing);
        if (Method == Method.Structure)
        {
            return Structure(survey, rule, run);
        }

        if (Method == Method.Fuzzy)
        {
            var catalog = new TextureCatalog(request.TextureSettings, survey.Grey, survey.Pair.Grid.Size);
            var components = TextureComponents.Fit(survey, catalog.Create(Textures, survey.BandCount, run), run);
            return new Decision(FuzzyScore.Fit(components, rule, LeastThreshold), rule.Number ?? 1);
        }

        var classic = ClassicScore.Fit(survey, Method, request.SegmentSize, run);
        return new Decision(classic, rule.Number ?? Math.Max(LeastThreshold, rule.Pick(classic)));
    }

    private Decision Structure(PairSurvey survey, ThresholdRule rule, Run run)
    {
        var score = StructureScore.Fit(survey, run);
        if (rule.IsAutomatic && score.Change.IsMostlyUnlike)
        {
            run.Warn(
                "MOSTLY_UNLIKE",
                "Most of the ground differs strongly between the dates, so only the strongest changes stand out. "
                + "If half of it has changed, include more ground around it, or set threshold to otsu.");
        }

        double threshold =
            rule.Number ?? (rule.IsAutomatic ? score.Scale.Threshold : Math.Max(LeastThreshold, rule.Pick(score)));
        return new Decision(score with { CountsSurface = request.Surface }, threshold);
    }

    private (Decision, TrainingOutcome?) Forest(PairSurvey survey, KnownChange? samples, ThresholdRule rule, Run run)
    {
        var wanted = new Model
        {
            Bands = { ModelFile.BandsOf(survey.Pair.Before) },
            Textures = { Textures },
            TextureSettings = request.TextureSettings,
            GreyRange = { survey.Grey.Low, survey.Grey.High },
        };
        IFeatures Features(Model model)
        {
            var catalog = TextureCatalog.Of(model, survey.Pair.Grid.Size);
            var textures = catalog.Create(model.Textures, survey.BandCount, run);
            return PairFeatures.Of(StructureScore.Fit(survey, run), textures);
        }

        return new ChangeForest(wanted, Features, rule, run).Fit(samples, request.Model, request.Forest);
    }
}
