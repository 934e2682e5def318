using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>Fits the method that a request asks for to a pair.</summary>
internal sealed class DetectDecision(DetectRequest request, PairSurvey survey, ThresholdRule rule, Run run)
{
    /// <summary>
    /// In standard deviations of the scene. Less than this is rounding, even between two perfect images.
    /// </summary>
    private const double LeastThreshold = 0.1;

    public static readonly Texture[] UsualTextures = [Texture.Spectral, Texture.Ap, Texture.Wt2D, Texture.Wt3D];

    /// <summary>The method that the request comes to; none for a forest.</summary>
    public Method Method { get; } = request switch
    {
        { Training: not null } or { Model: not null } => Method.Unspecified,
        { Method: Method.Auto } => request.Textures.Count > 0 ? Method.Fuzzy : Method.Structure,
        _ => request.Method,
    };

    private IEnumerable<Texture> Chosen => request.Textures.Count > 0 ? request.Textures : UsualTextures;

    public Decision Fit(KnownChange? training)
    {
        RefuseContradictions();
        run.Ignores.Unless(training is not null, "no forest is trained", "forest");
        run.Ignores.Unless(Method == Method.Object, "it is for the object method", "segment_size");
        run.Ignores.Unless(
            Method is Method.Unspecified or Method.Fuzzy,
            "only the fuzzy method and a forest compare textures",
            "texture_settings");
        var decision = Method switch
        {
            Method.Unspecified => Forest(training),
            Method.Structure => Structure(),
            Method.Fuzzy => Fuzzy(),
            _ => Classic(),
        };
        return decision.AtSensitivity(request.Sensitivity) with { LeastPixels = request.MinPixels };
    }

    private void RefuseContradictions()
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

    private Decision Structure()
    {
        run.Begin("Choosing thresholds", until: 0.13);
        var score = StructureScore.Fit(survey, run);
        if (rule.Number is null && rule.IsAutomatic && score.Change.IsMostlyUnlike)
        {
            run.Warn(
                "MOSTLY_UNLIKE",
                "Most of the ground differs strongly between the dates, so only the strongest changes stand out. "
                + "If half of it has changed, include more ground around it, or set threshold to otsu.");
        }

        double cut =
            rule.Number ?? (rule.IsAutomatic ? score.Scale.Cut : Math.Max(LeastThreshold, rule.Pick(score)[0]));
        return new Decision(score with { CountsSurface = request.Surface }, cut)
        {
            Explanation = StructureScore.Explanation,
        };
    }

    private Decision Fuzzy()
    {
        run.Begin("Choosing thresholds", until: 0.13);
        var components = TextureComponents.Fit(survey, Textures(Chosen, request.TextureSettings, survey.Grey), run);
        return FuzzyScore.Fit(components, rule, LeastThreshold).CutAt(rule.Number ?? 1);
    }

    private Decision Classic()
    {
        run.Begin("Choosing thresholds", until: 0.13);
        var score = ClassicScore.Fit(survey, request.Method, request.SegmentSize, run);
        double cut = rule.Number ?? Math.Max(LeastThreshold, rule.Pick(score)[0]);
        return new Decision(score, cut) { Explanation = score.Explanation };
    }

    private Decision Forest(KnownChange? training)
    {
        var wanted = new Model
        {
            Bands = { ModelFile.BandsOf(survey.Pair.Before) },
            Textures = { Chosen },
            TextureSettings = request.TextureSettings,
            GreyRange = { survey.Grey.Low, survey.Grey.High },
        };
        IFeatures Features(Model model)
        {
            var grey = new GreyScale(model.GreyRange[0], model.GreyRange[1]);
            var textures = Textures(model.Textures, model.TextureSettings, grey);
            return PairFeatures.Of(StructureScore.Fit(survey, run), textures);
        }

        return new ChangeForest(wanted, Features, rule, run).Fit(training, request.Model, request.Forest);
    }

    private ITexture[] Textures(IEnumerable<Texture> chosen, TextureSettings settings, GreyScale grey) =>
        new TextureCatalog(settings, grey, survey.Pair.Grid.Size).Create(chosen, survey.Pair.BandNames.Count, run);
}
