using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Writes changes.gpkg, a polygon for each region of cut or of fill, and keeps their totals.</summary>
internal sealed class EarthworkPolygons : IDisposable
{
    private const int Listed = 10;

    private readonly Volumes volumes;
    private readonly VectorLayer layer;
    private readonly EarthworkRegions lowered;
    private readonly EarthworkRegions raised;
    private readonly List<(Earthwork Work, Polygon Shape)> largest = [];

    /// <param name="tolerance">How far outlines may be simplified.</param>
    public EarthworkPolygons(Volumes volumes, double tolerance, Run run)
    {
        this.volumes = volumes;
        Field[] fields =
        [
            new("type", FieldKind.Text),
            new($"area_{volumes.Ground.Unit}", FieldKind.Real),
            new("pixels", FieldKind.Whole64),
            new("mean_change_m", FieldKind.Real),
            new("greatest_change_m", FieldKind.Real),
            new($"volume_{volumes.Unit}", FieldKind.Real),
            new($"uncertainty_{volumes.Unit}", FieldKind.Real),
            new("edge_pixels", FieldKind.Whole64),
        ];
        layer = new VectorLayer("changes.gpkg", volumes.Ground, fields, run) { Tolerance = tolerance };
        lowered = new(HeightDetection.Lowered, volumes.Ground, (runs, sums, places, edges) =>
            Cut += Write(ElevationLegends.Kinds[0], runs, volumes.Error.Region(sums, places), edges));
        raised = new(HeightDetection.Raised, volumes.Ground, (runs, sums, places, edges) =>
            Fill += Write(ElevationLegends.Kinds[1], runs, volumes.Error.Region(sums, places), edges));
    }

    public RegionSums Cut { get; private set; }

    public RegionSums Fill { get; private set; }

    public long Count { get; private set; }

    /// <summary>How many of them touch a void or the edge of the data.</summary>
    public long CutShort { get; private set; }

    /// <summary>By volume, from the largest; their shapes are in pixels.</summary>
    public IReadOnlyList<(Earthwork Work, Polygon Shape)> Largest => largest;

    /// <summary>Takes the next tile. They must come row by row, from left to right.</summary>
    public void Add(DifferenceTile tile)
    {
        float[] depths = new float[tile.Heights.Width];
        for (int y = tile.Heights.Window.Top; y < tile.Heights.Window.Bottom; y++)
        {
            TensorPrimitives.Negate(tile.Heights.Row(y), depths);
            lowered.Add(tile, y, depths);
            raised.Add(tile, y, tile.Heights.Row(y));
        }
    }

    public void Finish()
    {
        lowered.Finish();
        raised.Finish();
        layer.Finish(QgisStyle.Categories("type", ElevationLegends.Kinds, fill: 0));
    }

    public void Dispose() => layer.Dispose();

    private RegionSums Write(LegendEntry kind, List<PixelRun> runs, RegionSums region, long edges)
    {
        var (work, shape) = (volumes.Describe(region), Geometries.Polygon(Outline.Trace(CollectionsMarshal.AsSpan(runs))));
        layer.Add(
            shape,
            [
                kind.Label, work.Area, (long)region.Sums.Pixels, work.MeanChange, work.GreatestChange, work.Volume,
                work.Uncertainty, edges,
            ]);
        (Count, CutShort) = (Count + 1, CutShort + (edges > 0 ? 1 : 0));
        int rank = largest.FindLastIndex(other => Math.Abs(other.Work.Volume) >= Math.Abs(work.Volume)) + 1;
        largest.Insert(rank, (work, shape));
        largest.RemoveRange(Math.Min(Listed, largest.Count), Math.Max(0, largest.Count - Listed));
        return region;
    }
}
