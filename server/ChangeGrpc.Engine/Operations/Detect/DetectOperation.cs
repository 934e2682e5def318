using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Hotspots;
using ChangeGrpc.Engine.Analysis.Kinds;
using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Change detection with hot spots, in the steps of Li, Huang, Wen and Liu (2017), figure 1.</summary>
internal static class DetectOperation
{
    private static readonly Stage Comparing = new("Comparing the dates", 50);

    public static DetectSummary Execute(DetectRequest request, Run run)
    {
        var first = new FirstDetection(request, run);
        run.Plan(
        [
            .. first.Stages, .. Questioning.Stages(request), ChangeTypes.Finding, Comparing, HotspotLayers.Finding,
            .. request.Zones is null ? [] : (Stage[])[ZoneLayers.Measuring], ChangeScoring.Scoring, Stage.Report,
        ]);

        var survey = first.Prepare(isJudged: Questioning.IsAsked(request));
        var ground = new GroundArea(survey.Pair.Grid);
        var density = HotspotLayers.NewDensity(ground.Grid.Size, request.Hotspots);
        var reference = KnownChange.Reference(request.Reference, request.ReferenceField, survey.Pair.Before, run);
        var outlines = Zones.Outlines(request.Zones, request.ZoneField, ground.Grid, run);
        var questioning = new Questioning(request, ground, run);

        var fitted = questioning.Teach(first, survey, first.Fit(survey, reference));
        var (decision, training) = (fitted.Decision, fitted.Training);
        var types = ChangeTypes.Find(
            survey, ground, request.NameTypes, request.IndexSettings, run, (decision.Score as BuildingScore)?.Roofs);

        run.Begin(Comparing);
        bool namesTypes = types is not null || request.Surface;
        using var map = new ChangeMap(ground, decision.Threshold, run);
        using var typeMap = namesTypes ? new TypeMap(ground, run) : null;
        using var polygons = new ChangePolygons(ground, decision, namesTypes, request.Simplify, run);
        foreach (var tile in run.Tiles(new DetectTask(decision, types), ground.Grid.Size, 5 * survey.BandCount))
        {
            map.Add(tile.Decided);
            typeMap?.Add(tile.Decided.Mask, tile.Types);
            polygons.Add(tile);
            density.Add(tile.Decided.Mask, tile.Types, tile.Decided.Scores.Intensity);
        }

        var written = map.Finish();
        var writtenTypes = typeMap?.Finish();
        polygons.Finish();

        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run, decision.Confidence);
        var zones = outlines is null ? null : ZoneLayers.Write(outlines, written.Mask, writtenTypes, ground, run);
        var assessment = reference is null ? null : ChangeScoring.Score(written, reference, run);
        var summary = new DetectSummary
        {
            Headline = polygons.Count == 0
                ? $"{map.Tally}."
                : $"{map.Tally}, in {Words.Count(polygons.Count, "polygon")} and {hotspots}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Polygons = polygons.Count,
            Hotspots = hotspots.Totals,
            Method = fitted.Method,
            Evidence = fitted.Evidence,
            Fusion = decision.Describe(),
            Learning = training?.Summary,
            Network = fitted.Network,
            Prepared = survey.Describe(),
            ByType = { typeMap?.Areas ?? [] },
            Zones = zones,
            GreyRange = { survey.Grey.Low, survey.Grey.High },
            Accuracy = assessment?.Accuracy,
            Teaching = questioning.Summary,
            Verification = questioning.Verify(written.Mask, map.Tally.Totals.ValidArea),
        };
        summary.Headline += summary.Verification is { } checks ? $" {TeachingSections.Sentence(checks, ground)}" : "";
        summary.Headline += zones is null ? "" : $" {ZoneSection.Sentence(zones)}";

        run.Begin(Stage.Report);
        new DetectReport(survey, written, ground, run).Write(summary, decision, training, hotspots, assessment);
        return summary;
    }
}
