using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Kinds;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Networks;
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
/// <param name="network">The request's network, if it has one.</param>
internal sealed class DetectMethod(DetectRequest request, ChangeNetwork? network)
{
    public static readonly Texture[] DefaultTextures = [Texture.Spectral, Texture.Ap, Texture.Wt2D, Texture.Wt3D];

    private static readonly Stage WritingLayer = new("Writing the kind's own layer", 8);

    /// <summary>Not stated for a forest, a network or a kind of change.</summary>
    private Method Method => request switch
    {
        { Network: not null } => Method.Unspecified,
        { Training: not null } or { Model: not null } or { Find: not ChangeKind.Unspecified } => Method.Unspecified,
        { Method: Method.Auto, Textures.Count: > 0 } => Method.Fuzzy,

        // A threshold that is given, and surface, are in the terms of the steady method.
        { Method: Method.Auto } when request.Surface || ParameterText.Number(request.Threshold) is not null =>
            Method.Steady,
        _ => request.Method,
    };

    /// <summary>A search for clouds would take new water for their shadows.</summary>
    public bool AllowsCloudSearch => request.Find != ChangeKind.Flood;

    public IEnumerable<Stage> Stages =>
        network is not null ? [ChangeNetwork.Inferring, ThresholdRule.Choosing]
        : IsForest ? ChangeForest.Stages(request.Training is not null)
        : request.Find is ChangeKind.Flood or ChangeKind.Burn ? [ThresholdRule.Choosing, WritingLayer]
        : [ThresholdRule.Choosing];

    private bool IsForest => (request.Training ?? request.Model) is not null;

    /// <summary>An option that asks for another first map than a network's.</summary>
    private string? Rival => request switch
    {
        { Training: not null } => "training",
        { Model: not null } => "model",
        { Find: not ChangeKind.Unspecified } => "find",
        { Method: not Method.Auto } => "method",
        { Textures.Count: > 0 } => "textures",
        { Surface: true } => "surface",
        _ => null,
    };

    public static IEnumerable<Texture> Textures(DetectRequest request) =>
        request.Textures.Count > 0 ? request.Textures : DefaultTextures;

    /// <summary>A decision at the request's sensitivity and minimum mapping unit.</summary>
    public static Decision Adjusted(Decision fitted, DetectRequest request) =>
        fitted.AtSensitivity(request.Sensitivity) with { LeastPixels = request.MinPixels };

    public FittedMethod Fit(PairSurvey survey, KnownChange? samples, KnownChange? reference, Run run)
    {
        var rule = new ThresholdRule(request.Threshold, reference ?? samples, survey.Pair.Grid.Size, run);
        RefuseContradictions(rule);
        WarnOfIgnored(run);
        if (network is not null)
        {
            var (score, use) = network.Apply(survey, request.IndexSettings);
            run.Begin(ThresholdRule.Choosing);
            return Adjusted(new(rule.Decide(score, network.Threshold)) { Network = use });
        }

        if (IsForest)
        {
            return Adjusted(Forest(survey, samples, rule, run));
        }

        run.Begin(ThresholdRule.Choosing);
        if (request.Find == ChangeKind.Unspecified)
        {
            return Adjusted(new UntrainedMethod(request, survey, rule, run).Fit(Method));
        }

        var finding = Find(survey.Pair, run);
        var found = Adjusted(new(rule.Decide(finding.Score, finding.Threshold)) { Evidence = finding.Evidence });
        if (finding.WriteLayer is { } write)
        {
            run.Begin(WritingLayer);
            write(found.Decision, run);
        }

        return found;
    }

    private FittedMethod Adjusted(FittedMethod fitted) =>
        fitted with { Decision = Adjusted(fitted.Decision, request) };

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
            _ when network is not null && Rival is { } rival => (rival, "cannot be given with a network"),
            _ when request.Find != ChangeKind.Unspecified
                && (IsForest || request.Method != Method.Auto || request.Textures.Count > 0) =>
                ("find", "has its own methods, and takes no other, no textures and no forest"),
            Method.Unspecified when request.Method != Method.Auto =>
                ("method", "is for runs without training or a model"),
            not (Method.Unspecified or Method.Fuzzy) when request.Textures.Count > 0 =>
                ("textures", "are for the fuzzy method or a forest, not for another method"),
            not (Method.Structure or Method.Steady) when request.Surface =>
                ("surface", "is for the steady and structure methods, not for another, textures or a forest"),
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
        run.Ignores.Unless(network is not null, "the model is not a network", "network_settings");
        run.Ignores.Unless(Method == Method.Object, "it is for the object method", "segment_size");
        run.Ignores.Unless(
            IsForest || Method == Method.Fuzzy,
            "only the fuzzy method and a forest compare textures",
            "texture_settings");
    }

    private FittedMethod Forest(PairSurvey survey, KnownChange? samples, ThresholdRule rule, Run run)
    {
        var wanted = new Model
        {
            Bands = { ModelFile.BandsOf(survey.Pair.Before) },
            Textures = { Textures(request) },
            TextureSettings = request.TextureSettings,
            GreyRange = { survey.Grey.Low, survey.Grey.High },
        };
        IFeatures Features(Model model)
        {
            var catalog = TextureCatalog.Of(model, survey.Pair.Grid.Size);
            var textures = catalog.Create(model.Textures, survey.BandCount, run);
            return PairFeatures.Of(StructureScore.Fit(survey, run), textures);
        }

        var (decision, training) =
            new ChangeForest(wanted, Features, rule, run).Fit(samples, request.Model, request.Forest);
        return new FittedMethod(decision) { Training = training };
    }
}
