using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>The maps, polygons and table of <c>vegetation</c> as written, and their ground by zone.</summary>
internal sealed record VegetationLayers(RasterSource Change, AreaTally Tally, Zones? Zones, GroundArea Ground)
{
    private static readonly Color Clear = Color.FromArgb(0, Color.White);
    private static readonly LegendEntry Bare = new(0, Clear, "Other");

    public static IReadOnlyList<LegendEntry> Kinds { get; } =
        [new(VegetationState.Loss, Palette.Change, "loss"), new(VegetationState.Gain, Palette.Rgb(0x00E5FF), "gain")];

    public static IReadOnlyList<LegendEntry> Legend { get; } = [new(0, Clear, "same"), .. Kinds];

    public VegetationAreas Total => Areas("", Enumerable.Range(0, 1 + (Zones?.Names.Count ?? 0)));

    public IEnumerable<VegetationAreas> ByZone => Zones?.Names.Select((name, zone) => Areas(name, [zone + 1])) ?? [];

    public string Headline => Total is var all && all.Loss + all.Gain == 0
        ? $"No change in vegetation was found in {Ground.Format(all.Compared)}."
        : $"{Ground.Format(all.Loss)} of vegetation was lost and {Ground.Format(all.Gain)} gained, "
            + $"in {Ground.Format(all.Compared)}.";

    public static double[] Figures(VegetationAreas areas) =>
        [areas.Compared, areas.Before, areas.After, areas.Loss, areas.Gain, areas.Unknown];

    /// <param name="tolerance">How far the polygons' outlines may be simplified.</param>
    public static VegetationLayers Write(
        VegetationChange change, Zones? zones, double tolerance, GroundArea ground, Run run)
    {
        LegendEntry[] cover = [Bare, new(1, Palette.Rgb(0x2E9E44), "Vegetation")];
        LegendEntry[] levels = [Bare, .. Enumerable.Range(1, VegetationChange.Levels).Select(Level)];
        using var map = new ClassMap("change.tif", ground.Grid, Legend, run, namesClasses: false);
        using var before = new ClassMap("before.tif", ground.Grid, cover, run);
        using var after = new ClassMap("after.tif", ground.Grid, cover, run);
        using var levelsBefore = new ClassMap("levels-before.tif", ground.Grid, levels, run);
        using var levelsAfter = new ClassMap("levels-after.tif", ground.Grid, levels, run);

        Field[] fields =
        [
            new("type", FieldKind.Text), new($"area_{ground.Unit}", FieldKind.Real), new("pixels", FieldKind.Whole64),
        ];
        using var polygons = new VectorLayer("changes.gpkg", ground, fields, run) { Tolerance = tolerance };
        RegionStream[] regions = [.. Kinds.Select(kind => new RegionStream(
            ground, (byte)kind.Value, region => polygons.Add(region.Shape, kind.Label, region.Area, region.Pixels)))];
        var tally = new AreaTally(ground, (1 + (zones?.Names.Count ?? 0)) * VegetationState.Count);
        foreach (var tile in run.Tiles(change, ground.Grid.Size))
        {
            map.Write(tile.Change);
            before.Write(tile.Before);
            after.Write(tile.After);
            levelsBefore.Write(tile.LevelsBefore);
            levelsAfter.Write(tile.LevelsAfter);
            using var codes = Codes.ToBytes(tile.Change);
            Array.ForEach(regions, stream => stream.Add(codes));
            tally.Add(tile.States);
        }

        Array.ForEach(regions, stream => stream.Finish());
        polygons.Finish(QgisStyle.Categories("type", Kinds));
        Array.ForEach([before, after, levelsBefore, levelsAfter], file => file.Finish());
        var layers = new VegetationLayers(map.Finish(), tally, zones, ground);
        if (zones is not null)
        {
            layers.WriteZones(run);
        }

        return layers;
    }

    private static LegendEntry Level(int level) => new(
        level,
        Palette.Along([Palette.Rgb(0xC7E9A8), Palette.Rgb(0x0B6B2B)], (level - 1.0) / (VegetationChange.Levels - 1)),
        $"Density {level}");

    private void WriteZones(Run run)
    {
        string[] heads = ["compared", "before", "after", "loss", "gain", "unknown"];
        var rows = ByZone.Select(zone => (object[])[zone.Zone, .. Figures(zone).Cast<object>()]);
        Csv.Write("zones.csv", [["zone", .. heads.Select(head => $"{head}_{Ground.Unit}")], .. rows], run);
    }

    /// <summary>The ground of some zones together. Zone 0 is the ground outside them all.</summary>
    private VegetationAreas Areas(string name, IEnumerable<int> zones)
    {
        double Sum(Func<int, bool> counts) => zones.Sum(zone => Enumerable.Range(0, VegetationState.Count)
            .Where(counts)
            .Sum(state => Tally[zone * VegetationState.Count + state]));
        return new VegetationAreas
        {
            Zone = name,
            Compared = Sum(state => state != VegetationState.Unknown),
            Before = Sum(VegetationState.WasVegetation),
            After = Sum(VegetationState.IsVegetation),
            Loss = Sum(state => VegetationState.ChangeOf(state) == VegetationState.Loss),
            Gain = Sum(state => VegetationState.ChangeOf(state) == VegetationState.Gain),
            Unknown = Sum(state => state == VegetationState.Unknown),
        };
    }
}
