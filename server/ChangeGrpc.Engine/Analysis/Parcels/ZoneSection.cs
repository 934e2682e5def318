using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>A report's table of the zones that changed most.</summary>
internal static class ZoneSection
{
    public static string Sentence(ZoneTotals zones) =>
        $"There is change in {zones.Changed:N0} of {Words.Count(zones.Count, "zone")}"
        + (zones.NotCompared > 0 ? $"; {zones.NotCompared:N0} could not be compared." : ".");

    public static Html Of(ZoneTotals? zones, GroundArea ground)
    {
        if (zones is null)
        {
            return default;
        }

        string[] heads = ["Zone", "Rank", "Changed", "Share", "Compared", "Area", "Main type"];
        int columns = heads.Length - (zones.MostChanged.Any(zone => zone.Type.Length > 0) ? 0 : 1);
        string[] Row(ZoneChange zone) =>
        [
            zone.Zone, $"{zone.Rank}", ground.Format(zone.ChangedArea), Words.Share(zone.ChangedShare),
            ground.Format(zone.ComparedArea), ground.Format(zone.Area), zone.Type,
        ];
        var table = zones.MostChanged.Count == 0
            ? default
            : ReportPage.Table(heads[..columns], zones.MostChanged.Select(zone => Row(zone)[..columns]));
        return ReportPage.Section("By zone", Html.Of($"""
            <p>{Sentence(zones)} A share is of the ground that could be compared. Every zone is in zones.csv and
            zones.gpkg.</p>
            {table}
            """));
    }
}
