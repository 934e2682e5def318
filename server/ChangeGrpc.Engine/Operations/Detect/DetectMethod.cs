using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Kinds;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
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

    private static readonly Stage WritingLayer = new("Writing the kind's own layer", 8);

    /// <summary>Not stated for a forest or a kind of change. Automatic only until it has been fitted.</summary>
    public Method Method { get; private set; } = request switch
    {
        { Training: not null } or { Model: not null } or { Find: not ChangeKind.Unspecified } => Method.Unspecified,
        { Method: Method.Auto, Textures.Count: > 0 } => Method.Fuzzy,

        // A threshold that is given, and surface, are in the terms of the structure method.
        { Method: Method.Auto } when request.Surface || ParameterText.Number(request.Threshold) is not null =>
            Method.Structure,
        _ => request.Method,
    };

    /// <summary>A search for clouds would take new water for their shadows.</summary>
    public bool AllowsCloudSearch => request.Find != ChangeKind.Flood;

    /// <summary>What a search for one kind went by.</summary>
    public string Evidence { get; private set; } = "";

    public IEnumerable<Stage> Stages =>
        IsForest ? ChangeForest.Stages(request.Training is not null)
        : request.Find is ChangeKind.Flood or ChangeKind.Burn ? [ThresholdRule.Choosing, WritingLayer]
        : [ThresholdRule.Choosing];

    private bool IsForest => (request.Training ?? request.Model) is not null;

    /// <summary>Whether the user left it to us to make the dates' brightness comparable.</summary>
    private bool Rescales => request.Preparation is { Normalize: true, Invariant: null };

    private IEnumerable<Texture> Textures => request.Textures.Count > 0 ? request.Textures : DefaultTextures;

    public (Decision Decision, TrainingOutcome? Training) Fit(
        PairSurvey survey, KnownChange? samples, KnownChange? reference, Run run)
    {
        var rule = new ThresholdRule(request.Threshold, reference ?? samples, survey.Pair.Grid.Size, run);
        RefuseContradictions(rule);
        WarnOfIgnored(run);
        Decision Adjusted(Decision fitted) =>
            fitted.AtSensitivity(request.Sensitivity) with { LeastPixels = request.MinPixels };
        if (request.Find == ChangeKind.Unspecified)
        {
            var (decision, training) = IsForest
                ? Forest(survey, samples, rule, run)
                : (Untrained(survey, rule, run), null);
            return (Adjusted(decision), training);
        }

        run.Begin(ThresholdRule.Choosing);
        var finding = Find(survey.Pair, run);
        var found = Adjusted(new Decision(finding.Score, Threshold(rule, finding.Score, finding.Threshold)));
        Evidence = finding.Evidence;
        if (finding.WriteLayer is { } write)
        {
            run.Begin(WritingLayer);
            write(found, run);
        }

        return (found, null);
    }

    private static double Threshold(ThresholdRule rule, IChangeScore score, double automatic) =>
        rule.Number ?? (rule.IsAutomatic ? automatic : Math.Max(LeastThreshold, rule.Pick(score)));

    private Finding Find(ImagePair pair, Run run) => request.Find switch
    {
        ChangeKind.Flood => FloodScore.Fit(pair, run),
        ChangeKind.Burn => BurnScore.Fit(pair, run),
        ChangeKind.Clearing => ClearingScore.Fit(pair, run),
        _ => BuildingScore.Fit(
            pair, IndexBands.PixelSize(
                pair.Before, new GroundArea(pair.Grid, steps: 2), request.IndexSettings, run), run),
    };

    private void RefuseContradictions(ThresholdRule rule)
    {
        var (field, problem) = Method switch
        {
            _ when request.Find != ChangeKind.Unspecified
                && (IsForest || request.Method != Method.Auto || request.Textures.Count > 0) =>
                ("find", "has its own methods, and takes no other, no textures and no forest"),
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
            IsForest || Method == Method.Fuzzy,
            "only the fuzzy method and a forest compare textures",
            "texture_settings");
    }

    private Decision Untrained(PairSurvey survey, ThresholdRule rule, Run run)
    {
        run.Begin(ThresholdRule.Choosing);
        bool isChosen = Method == Method.Auto;
        Method = isChosen ? Choose(survey, run) : Method;
        if (Method == Method.Structure)
        {
            var score = StructureScore.Fit(survey, run);
            if (!isChosen || !score.Change.IsMostlyUnlike)
            {
                return Structure(score, rule, run);
            }

            Method = Method.Color;
            DoubtWhatChanged(run);
        }

        if (Method == Method.Color)
        {
            var color = ColorScore.Fit(survey, Rescales, run);
            return new Decision(color, Threshold(rule, color, color.Threshold));
        }

        if (Method == Method.Ratio)
        {
            var ratio = RatioScore.Fit(survey.Pair, request.Preparation.Normalize, run);
            return new Decision(ratio, Threshold(rule, ratio, ratio.Threshold));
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

    private static Method Choose(PairSurvey survey, Run run)
    {
        var pair = survey.Pair;
        if (pair.IsRadar)
        {
            return Method.Ratio;
        }

        if (RadarLevels.LooksLikeRadar(pair, run))
        {
            run.Warn(
                "TAKEN_FOR_RADAR",
                "Both images are as speckled as radar, so they were compared by ratio. If they are not radar, give "
                + "--method structure.");
            return Method.Ratio;
        }

        if (pair.Before.IsRadar || pair.After.IsRadar)
        {
            run.Warn(
                "RADAR_AGAINST_OPTICAL",
                "One image is radar and the other is not. They see different things, so this comparison is weak.");
        }

        var check = StructureCheck.Of(survey, run);
        if (!check.SharesStructure)
        {
            DoubtWhatChanged(run);
        }

        return check.Holds ? Method.Structure : Method.Color;
    }

    private static void DoubtWhatChanged(Run run) => run.Doubt(
        "MOSTLY_UNLIKE",
        "Most of the ground differs, so it is unsure which part changed; try --find or --training.",
        "The ground whose colour changed most was mapped.");

    private Decision Structure(StructureScore score, ThresholdRule rule, Run run)
    {
        if (rule.IsAutomatic && score.Change.IsMostlyUnlike)
        {
            run.Warn(
                "MOSTLY_UNLIKE",
                "Most of the ground differs strongly between the dates, so only the strongest changes stand out. "
                + "If half of it has changed, include more ground around it, or try --method color.");
        }

        double threshold = Threshold(rule, score, score.Scale.Threshold);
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
