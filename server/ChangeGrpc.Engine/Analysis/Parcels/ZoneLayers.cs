using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>Writes zones.gpkg and zones.csv: every zone with its change, from the most.</summary>
internal static class ZoneLayers
{
    private const string ChangedShare = "coalesce(changed_share, -1)";

    /// <summary>How many zones the summary and the report list.</summary>
    public const int Listed = 25;

    private static readonly LegendEntry[] Grades =
    [
        new(-1, Color.FromArgb(110, 90, 90, 90), "Not compared"),
        new(0, Color.FromArgb(0, 190, 190, 190), "No change"),
        Grade(0, 0.05, "Up to 5% changed"),
        Grade(1, 0.25, "5 to 25%"),
        Grade(2, 0.5, "25 to 50%"),
        Grade(3, 0.75, "50 to 75%"),
        Grade(4, 1, "Over 75%"),
    ];

    public static Stage Measuring { get; } = new("Measuring the zones", 10);

    /// <param name="types">The map of types; null if they were not named.</param>
    public static ZoneTotals Write(
        ZoneOutlines outlines, RasterSource change, RasterSource? types, GroundArea ground, Run run)
    {
        run.Begin(Measuring);
        var zones = ZoneTally.Measure(outlines, types ?? change, ground, run);
        int[] ranked =
        [
            .. Enumerable.Range(0, zones.Length)
                .OrderByDescending(zone => zones[zone].Compared > 0 ? zones[zone].Changed : -1),
        ];
        string? TypeOf(MeasuredZone zone) => types is not null && zone.Changed > 0
            ? ChangeTypes.Name(zone.Type)
            : null;
        object?[] Row(MeasuredZone zone, int place) =>
            [place + 1L, outlines.Name(zone.Index), zone.Area, zone.Compared, zone.Changed, zone.Share, TypeOf(zone)];
        Field[] fields =
        [
            new("rank", FieldKind.Whole64),
            new("zone", FieldKind.Text),
            new($"area_{ground.Unit}", FieldKind.Real),
            new($"compared_{ground.Unit}", FieldKind.Real),
            new($"changed_{ground.Unit}", FieldKind.Real),
            new("changed_share", FieldKind.Real),
            new("type", FieldKind.Text),
        ];

        var rows = ranked.Select((zone, place) => Row(zones[zone], place));
        ZoneFiles.Write(outlines, ranked, fields, rows, QgisStyle.Shaded(ChangedShare, Grades), ground, run);

        var first = ranked.Take(Listed).Select(zone => zones[zone]).Where(zone => zone.Changed > 0)
            .Select((zone, place) => Describe(zone, place + 1, outlines.Name(zone.Index), TypeOf(zone)));
        return new ZoneTotals
        {
            Count = zones.Length,
            Changed = zones.Count(zone => zone.Changed > 0),
            NotCompared = zones.Count(zone => zone.Compared == 0),
            MostChanged = { first },
        };
    }

    private static LegendEntry Grade(int step, double highest, string label) =>
        new(highest, Color.FromArgb(90 + 25 * step, Palette.Heat[step]), label);

    private static ZoneChange Describe(MeasuredZone zone, int rank, string name, string? type) => new()
    {
        Rank = rank,
        Zone = name,
        Area = zone.Area,
        ComparedArea = zone.Compared,
        ChangedArea = zone.Changed,
        ChangedShare = zone.Share ?? 0,
        Type = type ?? "",
    };
}
