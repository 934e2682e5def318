using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Outputs;

/// <summary>Writes changes.gpkg, a polygon for each 4-connected region of change, while the tiles go by.</summary>
internal sealed class ChangePolygons : IDisposable
{
    private const string FileName = "changes.gpkg";

    private readonly Run run;
    private readonly GroundArea ground;
    private readonly GeoPackage layer;
    private readonly RegionFinder regions;
    private readonly List<List<PixelRun>> rows = [];

    public ChangePolygons(GroundArea ground, Run run)
    {
        (this.ground, this.run) = (ground, run);
        Field[] fields =
        [
            new($"area_{ground.Unit}", FieldKind.Real), new("pixels", FieldKind.Whole64),
            new("mean_intensity", FieldKind.Real), new("peak_intensity", FieldKind.Real),
        ];
        layer = new GeoPackage(run.Outputs.PathOf(FileName), "changes", ground.Grid.Crs, fields);
        regions = new RegionFinder(Write);
    }

    public long Count { get; private set; }

    /// <summary>Takes the next tile. They must come row by row, from left to right.</summary>
    public void Add(Plane<byte> mask, Plane<float> intensity)
    {
        var window = mask.Window;
        while (rows.Count < window.Height)
        {
            rows.Add([]);
        }

        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = rows[y - window.Top];
            PixelRun.Append(row, new Point(window.X, y), mask.Row(y), ChangeMask.Changed, intensity.Row(y));
            if (window.Right == ground.Grid.Width)
            {
                regions.AddRow(row);
                row.Clear();
            }
        }
    }

    public void Finish()
    {
        regions.Finish();
        var style = QgisStyle.Outlines(Palette.Change);
        style.WriteFor(FileName, run);
        layer.Finish(style.ToString());
    }

    public void Dispose() => layer.Dispose();

    private void Write(List<PixelRun> region)
    {
        (double area, long pixels, double sum, double peak) = (0, 0, 0, 0);
        foreach (var part in region)
        {
            (area, pixels, sum, peak) =
                (area + ground.Of(part), pixels + part.Length, sum + part.Sum, Math.Max(peak, part.Peak));
        }

        layer.Add(
            Wkb.Polygon(Outline.Trace(CollectionsMarshal.AsSpan(region)), ground.Grid.Placement),
            area,
            pixels,
            sum / pixels,
            peak);
        Count++;
    }
}
