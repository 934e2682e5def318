using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>
/// Finds the regions of one code while a map's tiles go by, and hands each over as soon as it is whole.
/// </summary>
internal sealed class RegionStream(GroundArea ground, byte code, Action<MapRegion> found)
{
    private readonly RegionFinder regions = new(runs => found(Measure(runs, ground)));
    private readonly List<List<PixelRun>> rows = [];

    /// <summary>Takes the next tile. They must come row by row, from left to right.</summary>
    public void Add(Plane<byte> codes, Plane<float>? values = null, Plane<byte>? types = null)
    {
        var window = codes.Window;
        while (rows.Count < window.Height)
        {
            rows.Add([]);
        }

        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = rows[y - window.Top];
            PixelRun.Append(
                row,
                new Point(window.X, y),
                codes.Row(y),
                code,
                values is null ? [] : values.Row(y),
                types is null ? [] : types.Row(y));
            if (window.Right == ground.Grid.Width)
            {
                regions.AddRow(row);
                row.Clear();
            }
        }
    }

    public void Finish() => regions.Finish();

    public static MapRegion Measure(List<PixelRun> runs, GroundArea ground)
    {
        (double area, long pixels, PixelRun totals) = (0, 0, default);
        foreach (var run in runs)
        {
            (area, pixels) = (area + ground.Of(run), pixels + run.Length);
            totals = totals with
            {
                Sum = totals.Sum + run.Sum,
                Peak = Math.Max(totals.Peak, run.Peak),
                Votes = totals.Votes + run.Votes,
            };
        }

        return new MapRegion(Geometries.Polygon(Outline.Trace(CollectionsMarshal.AsSpan(runs))), area, pixels, totals);
    }
}
