using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Writes changes.gpkg, a polygon for each 4-connected region of change, while the tiles go by.</summary>
internal sealed class ChangePolygons : IDisposable
{
    private readonly Decision decision;
    private readonly bool namesTypes;
    private readonly VectorLayer layer;
    private readonly RegionStream regions;
    private readonly Dictionary<string, double> areas = [];

    /// <param name="tolerance">How far outlines may be simplified.</param>
    public ChangePolygons(GroundArea ground, Decision decision, bool namesTypes, double tolerance, Run run)
    {
        (this.decision, this.namesTypes) = (decision, namesTypes);
        Field[] fields =
        [
            new($"area_{ground.Unit}", FieldKind.Real),
            new("pixels", FieldKind.Whole64),
            new("mean_intensity", FieldKind.Real),
            new("peak_intensity", FieldKind.Real),
            new("type", FieldKind.Text),
            new("confidence", FieldKind.Real),
        ];
        layer = new VectorLayer("changes.gpkg", ground, fields, run) { Tolerance = tolerance };
        regions = new RegionStream(ground, ChangeMask.Changed, Write);
    }

    public long Count { get; private set; }

    /// <summary>The changed ground by type, from the most.</summary>
    public IEnumerable<TypeArea> Types =>
        areas.OrderByDescending(type => type.Value)
            .Select(type => new TypeArea { Type = type.Key, Area = type.Value });

    /// <inheritdoc cref="RegionStream.Add"/>
    public void Add(DetectedTile tile) => regions.Add(tile.Decided.Mask, tile.Decided.Scores.Intensity, tile.Types);

    public void Finish()
    {
        regions.Finish();
        layer.Finish(
            namesTypes ? QgisStyle.Categories("type", ChangeTypes.Legend) : QgisStyle.Outlines(Palette.Change));
    }

    public void Dispose() => layer.Dispose();

    private void Write(MapRegion region)
    {
        string? type = namesTypes ? ChangeTypes.Name(region.Totals.Votes.Dominant) : null;
        var (mean, peak) = (region.Totals.Sum / region.Pixels, (double)region.Totals.Peak);
        layer.Add(region.Shape, region.Area, region.Pixels, mean, peak, type, decision.Confidence(mean));
        Count++;
        if (type is not null)
        {
            areas[type] = areas.GetValueOrDefault(type) + region.Area;
        }
    }
}
