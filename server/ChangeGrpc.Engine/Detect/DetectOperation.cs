using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Hotspots;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>Change detection with hot spots, in the steps of Li, Huang, Wen and Liu (2017), figure 1.</summary>
internal static class DetectOperation
{
    public static DetectSummary Execute(DetectRequest request, Run run)
    {
        var survey = PairSurvey.Prepare(
            request.Before, request.After, request.BandSettings, request.Preparation, run, until: 0.07);
        var pair = survey.Pair;
        var ground = new GroundArea(pair.Grid);
        var density = HotspotLayers.NewDensity(pair.Grid.Size, request.Hotspots);
        var reference = KnownChange.Open(
            request.Reference, request.ReferenceField, Unnamed.MarkChange, pair.Before, run);
        var training = KnownChange.Open(request.Training, request.ClassField, Unnamed.HaveClasses, pair.Before, run);
        LabelSource.WarnOfIgnoredField("reference_field", run, reference?.Census.Labels);
        LabelSource.WarnOfIgnoredField("class_field", run, training?.Census.Labels);

        var rule = new ThresholdRule(request.Threshold, reference ?? training, pair.Grid.Size, run);
        var choice = new DetectDecision(request, survey, rule, run);
        var decision = choice.Fit(training);
        decision = decision with
        {
            Types = ChangeTypes.Find(survey, ground, request.NameTypes, request.IndexSettings, run, until: 0.35),
        };

        run.Begin("Comparing the dates", until: 0.88);
        using var map = new ChangeMap(ground, decision.Cut, run);
        using var polygons = new ChangePolygons(ground, decision, run);
        foreach (var tile in run.Tiles(decision, pair.Grid.Size, planes: 5 * pair.BandNames.Count))
        {
            map.Add(tile);
            polygons.Add(tile);
            density.Add(tile.Mask, tile.Types, tile.Intensity);
        }

        map.Finish();
        polygons.Finish();

        run.Begin("Finding hot spots", until: 0.9);
        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run, decision.Confidence);
        var assessment = reference is null ? null : ChangeScoring.Against(reference, run, until: 0.94);
        var summary = new DetectSummary
        {
            Headline = polygons.Count == 0
                ? $"{map.Tally}."
                : $"{map.Tally}, in {Words.Count(polygons.Count, "polygon")} and {hotspots}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Polygons = polygons.Count,
            Hotspots = hotspots.Totals,
            Method = choice.Method,
            Fusion = decision.Describe(),
            Learning = decision.Training?.Learning,
            Prepared = survey.Describe(),
            ByType = { polygons.Types },
            GreyRange = { survey.Grey.Low, survey.Grey.High },
            Accuracy = assessment?.Accuracy,
        };

        run.Begin("Writing the report", until: 0.99);
        new DetectReport(survey, ground, run).Write(summary, decision, hotspots, map.Histogram, assessment);
        return summary;
    }
}
