using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Hotspots;

/// <summary>The hot spots of a change map, as written to hotspots.tif and hotspots.gpkg.</summary>
internal sealed record HotspotLayers(IReadOnlyList<RankedHotspot> Ranked, HotspotTotals Totals, int Patch)
{
    private const string RasterFile = "hotspots.tif";
    private const string VectorFile = "hotspots.gpkg";
    private const long MostPatches = 25_000_000;

    private static readonly double[] Grades = [0.1, 0.2, 0.35, 0.5, 1];

    public static Stage Finding { get; } = new("Finding hot spots", 2);

    public IReadOnlyList<MapOutline> Outlines =>
        [.. Ranked.Select(one => new MapOutline(one.Message.Rank, one.Shape))];

    /// <summary>The counter that a change map's tiles are to be given to.</summary>
    public static ChangeDensity NewDensity(Size scene, HotspotSettings settings)
    {
        int patch = settings.Patch;
        if (patch % 2 != 0)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"patch must be even, as patches overlap by half, not {patch}.",
                "hotspots.patch");
        }

        return 4L * scene.Width * scene.Height / patch / patch <= MostPatches
            ? new ChangeDensity(scene, patch)
            : throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"A patch of {patch} px gives this scene more than {MostPatches:N0} patches. Choose a larger one.",
                "hotspots.patch");
    }

    /// <summary>
    /// Ranks the hot spots by changed ground, streams them, and writes both layers with their styles.
    /// </summary>
    public static HotspotLayers Write(
        ChangeDensity density,
        HotspotSettings settings,
        GroundArea ground,
        Run run,
        Func<double, double>? confidence = null)
    {
        run.Begin(Finding);
        double threshold = settings.HasDensity ? settings.Density : density.AutomaticThreshold();
        RankedHotspot[] ranked =
        [
            .. density.Hotspots(threshold)
                .Select(region => RankedHotspot.Of(region, density, ground, confidence))
                .OrderByDescending(hotspot => hotspot.Message.ChangedArea),
        ];
        foreach (var (index, hotspot) in ranked.Index())
        {
            hotspot.Message.Rank = index + 1;
            run.Publish(hotspot.Message);
        }

        WriteDensity(density, ground.Grid, run);
        WritePolygons(ranked, ground, run);
        var totals = new HotspotTotals
        {
            Count = ranked.Length,
            Density = threshold,
            ChangedArea = ranked.Sum(hotspot => hotspot.Message.ChangedArea),
        };
        return new HotspotLayers(ranked, totals, settings.Patch);
    }

    public override string ToString() => Ranked.Count == 0 ? "no hot spot" : Words.Count(Ranked.Count, "hot spot");

    /// <summary>A pixel for each patch: half as wide as the patch, and centred on it.</summary>
    private static void WriteDensity(ChangeDensity density, RasterGrid scene, Run run)
    {
        var transform = scene.Placement.From(density.Cell / 2.0, density.Cell / 2.0, density.Cell);
        var grid = new RasterGrid(density.Patches.Width, density.Patches.Height, transform, scene.Crs);
        using var raster = OutputRasters.Values(run, RasterFile, "density", grid);
        for (int y = 0; y < grid.Height; y++)
        {
            using var row = new Plane<float>(new Rectangle(0, y, grid.Width, 1));
            for (int x = 0; x < grid.Width; x++)
            {
                row[x, y] = density.Of(x, y);
            }

            raster.Write(row);
        }

        raster.Finish();
        LegendEntry[] stops =
        [
            new(0, Color.FromArgb(0, Palette.Heat[0]), "0%"),
            .. Grades.Zip(
                Palette.Heat, (grade, color) => new LegendEntry(grade, Color.FromArgb(200, color), $"{grade:0%}")),
        ];
        QgisStyle.Ramp(stops).WriteFor(RasterFile, run);
    }

    private static void WritePolygons(IEnumerable<RankedHotspot> hotspots, GroundArea ground, Run run)
    {
        Field[] fields =
        [
            new("rank", FieldKind.Whole32), new($"area_{ground.Unit}", FieldKind.Real),
            new($"changed_{ground.Unit}", FieldKind.Real),
            new("density", FieldKind.Real), new("peak_density", FieldKind.Real), new("type", FieldKind.Text),
            new("confidence", FieldKind.Real),
        ];
        using var layer = new VectorLayer(VectorFile, ground, fields, run);
        foreach (var (hotspot, shape, _) in hotspots)
        {
            layer.Add(
                shape,
                (long)hotspot.Rank,
                hotspot.Area,
                hotspot.ChangedArea,
                hotspot.Density,
                hotspot.PeakDensity,
                hotspot.Type is "" ? null : hotspot.Type,
                hotspot.HasConfidence ? hotspot.Confidence : null);
        }

        LegendEntry[] grades =
        [
            .. Grades.Zip(Palette.Heat, (grade, color) => new LegendEntry(grade, color, $"up to {grade:0%} changed")),
        ];
        layer.Finish(QgisStyle.Graded("density", grades, labelField: "rank"));
    }
}
