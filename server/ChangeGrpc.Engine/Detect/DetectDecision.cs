using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Engine.Pairs;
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

    public Decision Fit(KnownChange? training)
    {
        if ((training is not null || request.Model is not null) && request.Method != Method.Fuzzy)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                "method is for runs without training or a model; leave one of them out.",
                "method");
        }

        return training is not null || request.Model is not null
            ? Forest(training)
            : request.Method == Method.Fuzzy ? Fuzzy() : Classic();
    }

    private Decision Fuzzy()
    {
        run.Begin("Choosing thresholds", until: 0.13);
        var components = TextureComponents.Fit(
            survey, Textures(request.Textures, request.TextureSettings, survey.Grey), run);
        return FuzzyScore.Fit(components, rule, LeastThreshold).CutAt(rule.Number ?? 1);
    }

    private Decision Classic()
    {
        run.Begin("Choosing thresholds", until: 0.13);
        var score = ClassicScore.Fit(survey, request.Method, request.SegmentSize, run);
        return new Decision(
            score, rule.Number ?? Math.Max(LeastThreshold, rule.Pick(score)[0])) { Explanation = score.Explanation };
    }

    private Decision Forest(KnownChange? training)
    {
        var wanted = new Model
        {
            Bands = { ModelFile.BandsOf(survey.Pair.Before) },
            Textures = { request.Textures },
            TextureSettings = request.TextureSettings,
            GreyRange = { survey.Grey.Low, survey.Grey.High },
        };
        IFeatures Features(Model model) =>
            PairFeatures.Of(
                survey,
                Textures(
                    model.Textures, model.TextureSettings, new GreyScale(model.GreyRange[0], model.GreyRange[1])));
        return new ChangeForest(wanted, Features, rule, run).Fit(training, request.Model, request.Forest);
    }

    private ITexture[] Textures(IEnumerable<Texture> chosen, TextureSettings settings, GreyScale grey) =>
        new TextureCatalog(settings, grey, survey.Pair.Grid.Size).Create(chosen, survey.Pair.BandNames.Count, run);
}
