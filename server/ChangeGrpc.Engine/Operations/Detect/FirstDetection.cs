using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A pair with the map that a request's options give, before any answers.</summary>
internal sealed class FirstDetection
{
    private readonly DetectRequest request, start;
    private readonly TaughtModelFile? model;
    private readonly ChangeNetwork? network;
    private readonly DetectMethod method;
    private readonly Run run;

    public FirstDetection(DetectRequest request, Run run)
    {
        request = WithNetworkApart(request, run);
        (this.request, this.run, model) = (request, run, TaughtModelFile.Read(request, run));
        start = model?.Start(request) ?? request;
        network = start.Network is null ? null : ChangeNetwork.Open(start.Network, start.NetworkSettings, run);
        model?.Check(network);
        method = new DetectMethod(start, network);
    }

    public IEnumerable<Stage> Stages => [.. PairSurvey.Stages, .. method.Stages];

    /// <param name="isJudged">
    /// Whether a person will look. No clouds are searched for then, as no answer could bring back ground that was
    /// wrongly taken for one.
    /// </param>
    public PairSurvey Prepare(bool isJudged) => PairSurvey.Prepare(
        request.Before,
        request.After,
        request.BandSettings,
        request.Preparation,
        run,
        findsClouds: !isJudged && model is null && method.AllowsCloudSearch,
        keepsValues: network is not null,
        aligned: FirstLooks.AreWanted(request) ? pair => FirstLooks.Publish(pair, request.Preparation, run) : null);

    public FittedMethod Fit(PairSurvey survey, KnownChange? reference)
    {
        model?.Check(survey.Pair);
        var samples = KnownChange.Samples(request.Training, request.ClassField, survey.Pair.Before, run);
        var fitted = method.Fit(survey, samples, reference, run);
        if (model is null)
        {
            return fitted;
        }

        var taught = model.Apply(survey.Pair, fitted.Decision, run);
        var rule = new ThresholdRule(request.Threshold, reference, survey.Pair.Grid.Size, run);
        return new FittedMethod(DetectMethod.Adjusted(rule.Decide(taught.Score, taught.Threshold), request))
        {
            Network = fitted.Network,
        };
    }

    /// <summary>What goes on from the fitted map with answers.</summary>
    public Teacher Teacher(PairSurvey survey, FittedMethod fitted, GroundArea ground)
    {
        // Colour is compared where nothing better holds, and the classic methods map any change at all.
        double trust = fitted.Method switch
        {
            Method.Unspecified or Method.Steady or Method.Structure => 0.67,
            Method.Color => 0.03,
            _ => 0.33,
        };
        var first = new Decision(fitted.Decision.Score, fitted.Decision.Fitted);
        return new Teacher(PairAppearance.Fit(survey.Pair, first, run), trust, ground, run);
    }

    public void Save(TaughtScore score) => TaughtModelFile.Write(score, start, model, network, run);

    /// <summary>The request with a network that it gives as its model moved to the field for networks.</summary>
    private static DetectRequest WithNetworkApart(DetectRequest request, Run run) =>
        request.Model is null || !NetworkFile.Is(run.Locate(request.Model)) ? request
        : request.Network is null ? new DetectRequest(request) { Network = request.Model, Model = null }
        : throw new InvalidInputException(
            Reasons.InvalidOption, "network is for a taught model, but model is a network too.", "network");
}
