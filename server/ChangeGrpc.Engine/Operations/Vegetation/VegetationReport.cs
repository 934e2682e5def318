using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>The report of <c>vegetation</c>.</summary>
internal static class VegetationReport
{
    private const int ZonesListed = 30;

    private static readonly string[] Heads = ["Compared", "Before", "After", "Lost", "Gained", "In black shadow"];

    /// <param name="isSmoothed">Whether specks of loss and gain were left out.</param>
    public static void Write(
        VegetationSummary summary, PairSurvey survey, VegetationLayers layers, bool isSmoothed, Run run)
    {
        var (ground, view) = (layers.Ground, View.OfScene(layers.Ground.Grid));
        var photographs = PairSections.UnmatchedPhotographs(survey.Pair, run);
        IEnumerable<string> Areas(VegetationAreas areas) => VegetationLayers.Figures(areas).Select(ground.Format);

        var change = Pictures.Classes(layers.Change, VegetationLayers.Legend, view, run);
        var map = new MapFigure(view, ground) { Change = change }.Swipe(photographs.Before, photographs.After);
        var zones = summary.Zones.OrderByDescending(zone => zone.Loss)
            .Take(ZonesListed)
            .Select(zone => (string[])[zone.Zone, .. Areas(zone)]);
        string smoothing = isSmoothed
            ? "Specks and thin rims of loss and gain are left out, so they do not add up to the difference between "
                + "the dates."
            : "";
        ReportPage.Write(
            run,
            summary.Headline,
            ReportPage.Figures(Heads.Zip(Areas(summary.Areas))),
            ReportPage.Section("Where", Html.Of($"{map}{ReportPage.Legend(VegetationLayers.Kinds)}")),
            summary.Zones.Count == 0
                ? default
                : ReportPage.Section("The zones that lost most", ReportPage.Table(["Zone", .. Heads], zones)),
            ReportPage.Section("How it was found", Html.Of($"""
                <p>By the index “{summary.Index}” at each date. {smoothing} A dry lawn or a bare tree counts as
                lost.</p>
                """)),
            LeftOutSection.Of(survey.Pair, photographs, ground, run),
            PairSections.Provenance(survey, ground));
    }
}
