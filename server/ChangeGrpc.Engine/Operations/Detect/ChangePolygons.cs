using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Writes changes.gpkg, a polygon for each 4-connected region of change, while the tiles go by.</summary>
internal sealed class ChangePolygons : IDisposable
{
    private readonly Decision decision;
    private readonly bool namesTypes;
    private readonly VectorLayer layer;
    private readonly RegionStream regions;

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
            .. ChangeTypes.Legend.Select(type => new Field($"share_{type.Label.Replace(' ', '_')}", FieldKind.Real)),
        ];
        layer = new VectorLayer("changes.gpkg", ground, fields, run) { Tolerance = tolerance };
        regions = new RegionStream(ground, ChangeMask.Changed, Write);
    }

    public long Count { get; private set; }

    /// <inheritdoc cref="RegionStream.Add"/>
    public void Add(DetectedTile tile) => regions.Add(tile.Decided.Mask, tile.Decided.Scores.Intensity, tile.Types);

    public void Finish()
    {
        regions.Finish();
        layer.Finish(
            namesTypes ? QgisStyle.Categories("type", ChangeTypes.Legend) : QgisStyle.Outlines(Palette.Change));
    }

    public void Dispose() => layer.Dispose();

    /// <summary>The share of a region's pixels that has each type. Where none has a type, all are "other".</summary>
    private static object?[] Shares(MapRegion region)
    {
        var votes = region.Totals.Votes;
        object?[] shares = new object?[ChangeTypes.Legend.Count];
        for (int type = 0; type < shares.Length; type++)
        {
            double pixels = votes == default && type == (int)ChangeType.Other ? region.Pixels : votes.Counts[type];
            shares[type] = pixels / region.Pixels;
        }

        return shares;
    }

    private void Write(MapRegion region)
    {
        string? type = namesTypes ? ChangeTypes.Name(region.Totals.Votes.Dominant) : null;
        var (mean, peak) = (region.Totals.Sum / region.Pixels, (double)region.Totals.Peak);
        object?[] shares = namesTypes ? Shares(region) : [];
        layer.Add(region.Shape, [region.Area, region.Pixels, mean, peak, type, decision.Confidence(mean), .. shares]);
        Count++;
    }
}
