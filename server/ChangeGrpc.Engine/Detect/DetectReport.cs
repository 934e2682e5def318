using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Hotspots;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>The report of <c>detect</c>: how much, where, the top hot spots, and then how it was decided.</summary>
internal sealed class DetectReport(PairSurvey survey, GroundArea ground, Run run)
{
    private const int Chips = 6;
    private const int ChipSide = 320;

    private readonly RasterSource change = RasterWriter.Written(run, ChangeMap.MaskFile);

    public void Write(
        DetectSummary summary,
        Decision decision,
        HotspotLayers hotspots,
        ScoreHistogram histogram,
        Assessment? assessment)
    {
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var (before, after) = PairSections.Photographs(survey, view, run);
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(
                summary.Change,
                ground,
                ("Polygons", $"{summary.Polygons:N0}"),
                ("Hot spots", $"{summary.Hotspots.Count:N0}")),
            ReportPage.Section(
                "Where",
                MapFigure.Swipe(view, before, after, Pictures.Overlay(change, view, run), hotspots.Ranked, ground)),
            ChangeSections.Types(summary.ByType, ground),
            HotspotSection.Of(hotspots, ground, Html.Join(hotspots.Ranked.Take(Chips).Select(Chip))),
            assessment is null ? default : AccuracySection.Of(assessment),
            ChangeSections.Decision(summary.Fusion, decision.Explanation, histogram),
            LearningSection.Of(decision.Training),
            PairSections.Provenance(survey, ground));
    }

    private Html Chip(RankedHotspot hotspot)
    {
        var view = View.Of(hotspot.Surroundings(ground.Grid.Size), ChipSide);
        var (before, after) = PairSections.Photographs(survey, view, run);
        var overlay = Pictures.Overlay(change, view, run);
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
