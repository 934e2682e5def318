using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Hotspots;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Hotspots;

/// <summary>The hot spots of Li et al. (2017), in any change map.</summary>
internal static class HotspotsOperation
{
    private static readonly Stage Opening = new("Opening the map", 1);
    private static readonly Stage Measuring = new("Measuring density", 10);

    public static HotspotsSummary Execute(HotspotsRequest request, Run run)
    {
        run.Plan([Opening, Measuring, HotspotLayers.Finding, Stage.Report]);
        run.Begin(Opening);
        var map = RasterInputs.OpenMap(run.Locate(request.Change), run);
        var ground = new GroundArea(map.Grid);
        var density = HotspotLayers.NewDensity(map.Grid.Size, request.Hotspots);

        run.Begin(Measuring);
        var tally = new ChangeTally(ground);
        foreach (var mask in run.Tiles(new MaskTask(map), map.Grid.Size))
        {
            tally.Add(mask);
            density.Add(mask);
        }

        if (tally.Totals.ValidPixels == 0)
        {
            throw new InvalidInputException(Reasons.NoData, $"{map} is all nodata.");
        }

        if (map.Bands[0].NoData == 0)
        {
            run.Warn(
                "ZERO_IS_NODATA",
                $"{map} declares 0 as nodata, so it has no unchanged ground. "
                + "Clear its nodata value if 0 means unchanged.");
        }

        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run);
        var summary = new HotspotsSummary
        {
            Headline = $"{tally}, with {hotspots}.",
            Grid = ground.Describe(),
            Change = tally.Totals,
            Hotspots = hotspots.Totals,
        };

        run.Begin(Stage.Report);
        var view = View.OfScene(map.Grid);
        var figure = new MapFigure(view, ground)
        {
            Change = Pictures.Overlay(map, view, run),
            Hotspots = hotspots.Outlines,
        };
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(summary.Change, ground, ("Hot spots", $"{summary.Hotspots.Count:N0}")),
            ReportPage.Section("Where", figure.Alone()),
            HotspotSection.Of(hotspots, ground),
            ReportPage.Provenance(ground, ("Change map", map.File.Name)));
        return summary;
    }
}
