using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Hotspots;

/// <summary>Reads a user's change map as a mask.</summary>
internal sealed record MaskTask(RasterSource Map) : ITileTask<Plane<byte>>
{
    public Plane<byte> Run(Rectangle window, SourceReader reader)
    {
        using var codes = reader.Read(Map, window);
        foreach (ref float code in codes[0].Span)
        {
            code = float.IsInteger(code) || float.IsNaN(code) ? Math.Abs(code) : throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{Map} holds fractions such as {code}, so it is not a change map. Threshold it first, as fuse does.");
        }

        return ChangeMask.Cut(codes[0], 1);
    }
}

internal static class HotspotsOperation
{
    public static HotspotsSummary Execute(HotspotsRequest request, Run run)
    {
        run.Begin("Opening the map", until: 0.05);
        var map = Rasters.OpenMap(run.Locate(request.Change), run);
        var ground = new GroundArea(map.Grid);
        var density = HotspotLayers.NewDensity(map.Grid.Size, request.Hotspots);

        run.Begin("Measuring density", until: 0.6);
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

        run.Begin("Finding hot spots", until: 0.7);
        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run);
        var summary = new HotspotsSummary
        {
            Headline = $"{tally}, with {hotspots}.",
            Grid = ground.Describe(),
            Change = tally.Totals,
            Hotspots = hotspots.Totals,
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(map.Grid.Bounds, MapFigure.LongestSide);
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(summary.Change, ground, ("Hot spots", $"{summary.Hotspots.Count:N0}")),
            ReportPage.Section(
                "Where", MapFigure.Single(view, null, "", Pictures.Overlay(map, view, run), hotspots.Ranked, ground)),
            HotspotSection.Of(hotspots, ground),
            ReportPage.Provenance(ground, ("Change map", map.File.Name)));
        return summary;
    }
}
