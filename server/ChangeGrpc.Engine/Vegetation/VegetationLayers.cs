using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Vegetation;

/// <summary>The maps and polygons of <c>vegetation</c> as written, and their ground by zone.</summary>
internal sealed record VegetationLayers(RasterSource Change, AreaTally Tally)
{
    private const string VectorFile = "changes.gpkg";

    private static readonly Color Clear = Color.FromArgb(0, Color.White);
    private static readonly LegendEntry[] Cover =
        [new(0, Clear, "Other"), new(1, Palette.Rgb(0x2E9E44), "Vegetation")];

    public static IReadOnlyList<LegendEntry> Legend { get; } =
    [
        new(0, Clear, "same"), new(VegetationChange.Loss, Palette.Change, "loss"),
        new(VegetationChange.Gain, Palette.Rgb(0x00E5FF), "gain"),
    ];

    /// <param name="zones">How many there are; zone 0 is the ground outside them.</param>
    public static VegetationLayers Write(VegetationChange change, int zones, GroundArea ground, Run run)
    {
        LegendEntry[] levels =
        [
            Cover[0],
            .. Enumerable.Range(1, VegetationChange.Levels).Select(level =>
                new LegendEntry(
                    level,
                    Palette.Along(
                        [Palette.Rgb(0xC7E9A8), Palette.Rgb(0x0B6B2B)], (level - 1.0) / (VegetationChange.Levels - 1)),
                    $"Density {level}")),
        ];
        using var map = new ClassMap("change.tif", ground.Grid, Legend, run, namesClasses: false);
        using var before = new ClassMap("before.tif", ground.Grid, Cover, run);
        using var after = new ClassMap("after.tif", ground.Grid, Cover, run);
        using var levelsBefore = new ClassMap("levels-before.tif", ground.Grid, levels, run);
        using var levelsAfter = new ClassMap("levels-after.tif", ground.Grid, levels, run);
        ClassMap[] maps = [map, before, after, levelsBefore, levelsAfter];

        Field[] fields =
        [
            new("type", FieldKind.Text), new($"area_{ground.Unit}", FieldKind.Real), new("pixels", FieldKind.Whole64),
        ];
        using var layer = new GeoPackage(run.Outputs.PathOf(VectorFile), "changes", ground.Grid.Crs, fields);
        RegionStream[] regions =
        [
            .. Legend.Skip(1)
            .Select(
                kind => new RegionStream(
                    ground,
                    (byte)kind.Value,
                    region => layer.Add(region.Wkb, kind.Label, region.Area, region.Pixels))),
        ];
        var tally = new AreaTally(ground, (zones + 1) * VegetationChange.States);
        foreach (var tile in run.Tiles(change, ground.Grid.Size))
        {
            foreach (var (file, plane) in maps.Zip(tile))
            {
                file.Write(plane);
            }

            using var codes = Codes.ToBytes(tile[0]);
            Array.ForEach(regions, stream => stream.Add(codes));
            tally.Add(tile[^1]);
        }

        Array.ForEach(regions, stream => stream.Finish());
        var style = QgisStyle.Categories("type", [.. Legend.Skip(1)]);
        style.WriteFor(VectorFile, run);
        layer.Finish(style.ToString());
        return new VegetationLayers(Array.ConvertAll(maps, file => file.Finish())[0], tally);
    }

    /// <summary>The ground of some zones together.</summary>
    public VegetationAreas Areas(string name, IEnumerable<int> zones)
    {
        double Sum(Func<int, bool> counts) =>
            zones.Sum(
                zone => Enumerable.Range(0, VegetationChange.States)
                    .Where(counts)
                    .Sum(state => Tally[zone * VegetationChange.States + state]));
        return new VegetationAreas
        {
            Zone = name,
            Compared = Sum(state => state != VegetationChange.Unknown),
            Before = Sum(state => (state & 2) != 0),
            After = Sum(state => (state & 1) != 0),
            Loss = Sum(state => state / 4 == VegetationChange.Loss),
            Gain = Sum(state => state / 4 == VegetationChange.Gain),
            Unknown = Sum(state => state == VegetationChange.Unknown),
        };
    }
}
