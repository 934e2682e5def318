using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;

namespace ChangeGrpc.Engine.Analysis.Hotspots;

/// <summary>A report's list of hot spots.</summary>
internal static class HotspotSection
{
    private const int Listed = 10;

    /// <param name="chips">Pictures of the first few, if there is imagery to show.</param>
    public static Html Of(HotspotLayers hotspots, GroundArea ground, Html chips = default)
    {
        string rule =
            $"squares of {hotspots.Patch} px in which at least {Words.Share(hotspots.Totals.Density)} changed";
        if (hotspots.Ranked.Count == 0)
        {
            return ReportPage.Section("Hot spots", Html.Of($"<p>There are no hot spots: no {rule}.</p>"));
        }

        var table = ReportPage.Table(
            ["Rank", "Changed", "Size", "Share changed", "Densest square", "Location (x, y)"],
            hotspots.Ranked.Take(Listed).Select(hotspot => Row(hotspot, ground)));
        string rest = hotspots.Ranked.Count > Listed
            ? $"These are the first {Listed}; hotspots.gpkg has all {hotspots.Ranked.Count:N0}."
            : "";
        return ReportPage.Section("Hot spots", Html.Of($"""
            <p>A hot spot is a group of {rule}. They are ranked by their changed ground. {rest}</p>
            <div class="chips">{chips}</div>
            {table}
            """));
    }

    private static string[] Row(RankedHotspot hotspot, GroundArea ground)
    {
        var found = hotspot.Message;
        var placement = ground.Grid.Placement;
        var (x, y) = placement.ToMap(hotspot.Peak.X, hotspot.Peak.Y);

        // As many decimals as tell one pixel from the next.
        string format = $"F{(int)Math.Clamp(Math.Ceiling(-Math.Log10(Math.Abs(placement.Determinant)) / 2), 0, 9)}";
        return
        [
            $"{found.Rank}", ground.Format(found.ChangedArea), ground.Format(found.Area), Words.Share(found.Density),
            Words.Share(found.PeakDensity), $"{x.ToString(format)}, {y.ToString(format)}",
        ];
    }
}
