using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>The blocks of a scene with their threshold, as rasters of a pixel each and as polygons.</summary>
internal sealed record BlockLayers(IReadOnlyList<MeasuredBlock> Blocks, double Threshold, GroundArea Ground, int Side)
{
    private const string VectorFile = "blocks.gpkg";
    private const string Unchanged = "unchanged";

    public static IReadOnlyList<LegendEntry> Legend { get; } =
    [
        new(0, Palette.Rgb(0xE6194B), "building"), new(1, Palette.Rgb(0x3CB44B), "vegetation"),
        new(2, Palette.Rgb(0x2B6BE6), "water"),
        new(3, Palette.Rgb(0xFFD600), "building + vegetation"), new(4, Palette.Rgb(0xF032E6), "building + water"),
        new(5, Palette.Rgb(0x42D4F4), "vegetation + water"),
        new(6, Palette.Rgb(0xF58231), "building + vegetation + water"), new(7, Palette.Rgb(0x9AA0A6), "other"),
    ];

    /// <summary>From the most changed.</summary>
    public IEnumerable<MeasuredBlock> Changed =>
        Blocks.Where(IsChanged).OrderByDescending(block => block.Message.Distance);

    /// <summary>A block's valid ground.</summary>
    public double Area(MeasuredBlock block) =>
        block.ValidShare * block.Window.Width * block.Window.Height * Ground.At(
            block.Window.X + block.Window.Width / 2.0, block.Window.Y + block.Window.Height / 2.0);

    /// <summary>Writes the three layers, and gives the histogram of the distances.</summary>
    public ScoreHistogram Write(Run run)
    {
        var grid = Ground.Grid.Coarse(Side);
        using var distances = new Plane<float>(grid.Bounds, float.NaN);
        foreach (var block in Blocks)
        {
            distances[block.Message.Column, block.Message.Row] = (float)block.Message.Distance;
        }

        using var map = new ChangeMap(new GroundArea(grid, steps: 2), Threshold, run);
        using var mask = ChangeMask.AtThreshold(distances, (float)Threshold);
        map.Add(new DecidedTile(mask, new ScoredTile(distances)));
        WritePolygons(run);
        return map.Finish().Histogram;
    }

    private bool IsChanged(MeasuredBlock block) => (float)block.Message.Distance >= (float)Threshold;

    private void WritePolygons(Run run)
    {
        (string Name, Func<Shares, double> Share)[] primitives =
        [
            ("building", cell => cell.Building), ("vegetation", cell => cell.Vegetation),
            ("water", cell => cell.Water),
        ];
        Field[] fields =
        [
            new("distance", FieldKind.Real), new("changed", FieldKind.Whole32), new("type", FieldKind.Text),
            new($"area_{Ground.Unit}", FieldKind.Real),
            .. primitives.SelectMany(primitive => (Field[])
            [
                new(primitive.Name, FieldKind.Text), new($"{primitive.Name}_before", FieldKind.Real),
                new($"{primitive.Name}_after", FieldKind.Real),
            ]),
        ];
        using var layer = new VectorLayer(VectorFile, Ground, fields, run);
        foreach (var block in Blocks)
        {
            var (message, changed) = (block.Message, IsChanged(block));
            var shares = primitives.Zip(block.Trends).SelectMany(primitive => (object?[])
            [
                changed && primitive.Second.Trend != Trend.Unspecified
                    ? $"{primitive.Second.Trend}".ToLowerInvariant()
                    : null,
                message.Before.Sum(primitive.First.Share), message.After.Sum(primitive.First.Share),
            ]);
            layer.Add(
                Geometries.Box(block.Window),
                [message.Distance, changed ? 1L : 0L, changed ? block.Type : Unchanged, Area(block), .. shares]);
        }

        layer.Finish(QgisStyle.Categories("type", Legend));
    }
}
