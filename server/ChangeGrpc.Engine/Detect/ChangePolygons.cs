using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>Writes changes.gpkg, a polygon for each 4-connected region of change, while the tiles go by.</summary>
internal sealed class ChangePolygons : IDisposable
{
    private const string FileName = "changes.gpkg";

    private readonly Run run;
    private readonly Decision decision;
    private readonly GeoPackage layer;
    private readonly RegionStream regions;
    private readonly Dictionary<string, double> areas = [];

    public ChangePolygons(GroundArea ground, Decision decision, Run run)
    {
        (this.decision, this.run) = (decision, run);
        Field[] fields =
        [
            new($"area_{ground.Unit}", FieldKind.Real),
            new("pixels", FieldKind.Whole64),
            new("mean_intensity", FieldKind.Real),
            new("peak_intensity", FieldKind.Real),
            new("type", FieldKind.Text),
            new("confidence", FieldKind.Real),
        ];
        layer = new GeoPackage(run.Outputs.PathOf(FileName), "changes", ground.Grid.Crs, fields);
        regions = new RegionStream(ground, ChangeMask.Changed, Write);
    }

    public long Count { get; private set; }

    /// <summary>The changed ground by type, from the most.</summary>
    public IEnumerable<TypeArea> Types =>
        areas.OrderByDescending(type => type.Value)
            .Select(type => new TypeArea { Type = type.Key, Area = type.Value });

    /// <inheritdoc cref="RegionStream.Add"/>
    public void Add(DecidedTile tile) => regions.Add(tile.Mask, tile.Intensity, tile.Types);

    public void Finish()
    {
        regions.Finish();
        var style = decision.NamesTypes
            ? QgisStyle.Categories("type", ChangeTypes.Legend)
            : QgisStyle.Outlines(Palette.Change);
        style.WriteFor(FileName, run);
        layer.Finish(style.ToString());
    }

    public void Dispose() => layer.Dispose();

    private void Write(MapRegion region)
    {
        string? type = decision.NamesTypes ? ChangeTypes.Name(region.Totals.Votes.Winner) : null;
        double mean = region.Totals.Sum / region.Pixels;
        layer.Add(
            region.Wkb, region.Area, region.Pixels, mean, (double)region.Totals.Peak, type, decision.Confidence(mean));
        Count++;
        if (type is not null)
        {
            areas[type] = areas.GetValueOrDefault(type) + region.Area;
        }
    }
}
