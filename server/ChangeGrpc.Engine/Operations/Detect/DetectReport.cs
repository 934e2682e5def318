using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Hotspots;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>The report of <c>detect</c>: how much, where, the top hot spots, and then how it was decided.</summary>
internal sealed class DetectReport(PairSurvey survey, WrittenChange map, GroundArea ground, Run run)
{
    private const int Chips = 6;
    private const int ChipSide = 320;

    public void Write(
        DetectSummary summary,
        Decision decision,
        TrainingOutcome? training,
        HotspotLayers hotspots,
        Assessment? assessment)
    {
        var view = View.OfScene(ground.Grid);
        var (before, after) = PairSections.Photographs(survey, view, run);
        var figure = new MapFigure(view, ground)
        {
            Change = Pictures.Overlay(map.Mask, view, run),
            Hotspots = hotspots.Outlines,
        };
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(
                summary.Change,
                ground,
                ("Polygons", $"{summary.Polygons:N0}"),
                ("Hot spots", $"{summary.Hotspots.Count:N0}")),
            TeachingSections.Checks(summary.Verification, summary.Change.ChangedArea, ground),
            ReportPage.Section("Where", figure.Swipe(before, after)),
            TypeSection.Of(summary.ByType, ground),
            ZoneSection.Of(summary.Zones, ground),
            HotspotSection.Of(hotspots, ground, Html.Join(hotspots.Ranked.Take(Chips).Select(Chip))),
            assessment is null ? default : AccuracySection.Of(assessment),
            ChangeSections.Decision(summary.Fusion, decision.Score.Explanation, map.Histogram),
            LearningSection.Of(training),
            NetworkSection.Of(summary.Network, run),
            TeachingSections.Answers(summary.Teaching),
            LeftOutSection.Of(survey.Pair, (before, after), ground, run),
            PairSections.Provenance(survey, ground));
    }

    private Html Chip(RankedHotspot hotspot)
    {
        var view = View.Of(hotspot.Surroundings(ground.Grid.Size), ChipSide);
        var (before, after) = PairSections.Photographs(survey, view, run);
        var overlay = Pictures.Overlay(map.Mask, view, run);
        var found = hotspot.Message;
        string type = found.Type.Length > 0 ? $": {found.Type}" : "";
        return Html.Of($"""
            <figure class="chip">
              <figcaption><b>{found.Rank}</b>
                {ground.Format(found.ChangedArea)} changed, {Words.Share(found.Density)} of the hot spot{type}
              </figcaption>
              <div><img src="{before}" alt="Hot spot {found.Rank} before"><span>Before</span></div>
              <div><img src="{after}" alt="Hot spot {found.Rank} after"><span>After</span></div>
              <div><img src="{after}" alt=""><img class="over" src="{overlay}" alt="Its change">
                <span>Change</span></div>
            </figure>
            """);
    }
}
