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
            new($"void_{volumes.Unit}", FieldKind.Real),
        ];
        layer = new VectorLayer("changes.gpkg", volumes.Ground, fields, run) { Tolerance = tolerance };
        var kinds = ElevationLegends.Kinds;
        lowered = new(HeightDetection.Lowered, volumes.Ground, found => Cut += Write(kinds[0], found));
        raised = new(HeightDetection.Raised, volumes.Ground, found => Fill += Write(kinds[1], found));
    }

    public RegionSums Cut { get; private set; }

    public RegionSums Fill { get; private set; }

    public long Count { get; private set; }

    /// <summary>How many of them touch a void or the edge of the data.</summary>
    public long CutShort { get; private set; }

    /// <summary>The volume of cut and of fill together that voids within them seem to hide.</summary>
    public double Hidden { get; private set; }

    /// <summary>By volume, from the largest; their shapes are in pixels.</summary>
    public IReadOnlyList<(Earthwork Work, Polygon Shape)> Largest => largest;

    /// <summary>Takes the next tile. They must come row by row, from left to right.</summary>
    public void Add(DifferenceTile tile)
    {
        for (int y = tile.Heights.Window.Top; y < tile.Heights.Window.Bottom; y++)
        {
            lowered.Add(tile, y);
            raised.Add(tile, y);
        }
    }

    public void Finish()
    {
        lowered.Finish();
        raised.Finish();
        layer.Finish(QgisStyle.Categories("type", ElevationLegends.Kinds, fill: 0));
    }

    public void Dispose() => layer.Dispose();

    private RegionSums Write(LegendEntry kind, EarthworkRegion found)
    {
        var region = volumes.Error.Region(found.Sums, found.Places);
        var work = volumes.Describe(region);
        var shape = Geometries.Polygon(Outline.Trace(CollectionsMarshal.AsSpan(found.Runs)));
        double hidden = found.Hidden * volumes.Ground.SquareMetresPerUnit;
        layer.Add(
            shape,
            [
                kind.Label, work.Area, (long)found.Sums.Pixels, work.MeanChange, work.GreatestChange, work.Volume,
                work.Uncertainty, found.Edges, hidden,
            ]);
        (Count, CutShort, Hidden) = (Count + 1, CutShort + (found.Edges > 0 ? 1 : 0), Hidden + Math.Abs(hidden));
        int rank = largest.FindLastIndex(other => Math.Abs(other.Work.Volume) >= Math.Abs(work.Volume)) + 1;
        largest.Insert(rank, (work, shape));
        largest.RemoveRange(Math.Min(Listed, largest.Count), Math.Max(0, largest.Count - Listed));
        return region;
    }
}
