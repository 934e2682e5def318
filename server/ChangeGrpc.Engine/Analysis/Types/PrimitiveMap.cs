using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>A map of buildings, vegetation and water: as a layer, in a summary and in a report.</summary>
internal static class PrimitiveMap
{
    public static IReadOnlyList<LegendEntry> Legend { get; } =
    [
        new(Primitive.Ground, Color.Black, "Ground"),
        new(Primitive.Building, Color.Red, "Building"),
        new(Primitive.Vegetation, Palette.Rgb(0x00C000), "Vegetation"),
        new(Primitive.Water, Palette.Rgb(0x0050FF), "Water"),
    ];

    /// <summary>Writes one date's primitives as one of the run's outputs, and gives them back for reading.</summary>
    public static RasterSource Write(PrimitiveTask date, string file, Run run, AreaTally? tally = null)
    {
        var grid = date.Indices.Grid;
        using var map = new ClassMap(file, grid, Legend, run);
        foreach (var tile in run.Tiles(date, grid.Size, halo: date.Rules.Reach))
        {
            using var codes = Codes.ToFloats(tile, tile.Window);
            map.Write(codes);
            tally?.Add(codes);
        }

        return map.Finish();
    }

    /// <param name="shares">By <see cref="Primitive"/>.</param>
    public static Shares Describe(double[] shares) => new()
    {
        Building = shares[Primitive.Building],
        Vegetation = shares[Primitive.Vegetation],
        Water = shares[Primitive.Water],
        Ground = shares[Primitive.Ground],
    };

    public static Html Section(PrimitiveFit fit) => ReportPage.Section("How primitives were found", Html.Of($"""
        <p>In pixels of {fit.PixelSize:0.##} m. Buildings are told by being brighter than their surroundings, so dark
        roofs are missed, and bright bare ground may be taken for one.</p>
        {ReportPage.Table(["Index", "Threshold"], fit.Thresholds.Select(Row))}
        """));

    private static string[] Row(IndexThreshold index) => [index.Index.ToUpperInvariant(), $"{index.Threshold:G3}"];
}
