using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Measures the regions that were lowered, or those that were raised, while the tiles go by.</summary>
internal sealed class EarthworkRegions
{
    private readonly byte code;
    private readonly GroundArea ground;
    private readonly RegionFinder finder;

    /// <summary>For each row of the current tiles, the same runs three times: with heights, levels and edges.</summary>
    private readonly List<List<PixelRun>[]> rows = [];

    /// <summary>What the runs of open regions cannot carry themselves, by their row and left end.</summary>
    private readonly Dictionary<(int Y, int Left), (double Levels, double Edges)> carried = [];

    /// <param name="found">Takes a region's runs, its sums, its places, and how many of its pixels touch nodata.</param>
    public EarthworkRegions(byte code, GroundArea ground, Action<List<PixelRun>, HeightSums, Scatter, long> found)
    {
        (this.code, this.ground) = (code, ground);
        finder = new RegionFinder(runs =>
        {
            var (sums, places, edges) = Measure(CollectionsMarshal.AsSpan(runs));
            found(runs, sums, places, edges);
        });
    }

    private float Sign => code == HeightDetection.Lowered ? -1 : 1;

    /// <summary>Takes a row of a tile. Tiles must come row by row, from left to right.</summary>
    /// <param name="depths">That row's differences times the sign of the change.</param>
    public void Add(DifferenceTile tile, int y, ReadOnlySpan<float> depths)
    {
        var window = tile.Changes.Window;
        if (rows.Count == y - window.Top)
        {
            rows.Add([[], [], []]);
        }

        var (runs, start) = (rows[y - window.Top], new Point(window.X, y));
        var codes = tile.Changes.Row(y);
        PixelRun.Append(runs[0], start, codes, code, depths);
        PixelRun.Append(runs[1], start, codes, code, tile.Detection.Row(y));
        PixelRun.Append(runs[2], start, codes, code, tile.Edges.Row(y));
        if (window.Right == ground.Grid.Width)
        {
            for (int run = 0; run < runs[0].Count; run++)
            {
                carried[(y, runs[0][run].Left)] = (runs[1][run].Sum, runs[2][run].Sum);
            }

            finder.AddRow(runs[0]);
            Array.ForEach(runs, list => list.Clear());
        }
    }

    public void Finish() => finder.Finish();

    private (HeightSums Sums, Scatter Places, long Edges) Measure(ReadOnlySpan<PixelRun> runs)
    {
        (HeightSums sums, Scatter places, double edges) = (default, default, 0);
        foreach (var run in runs)
        {
            carried.Remove((run.Y, run.Left), out var more);
            double area = ground.Of(run);
            double each = area / run.Length;
            sums += new HeightSums(
                run.Length, area, Sign * run.Sum * each, more.Levels / Spread.Confidence * each, Sign * run.Peak);
            (places, edges) = (places + Scatter.Of(run), edges + more.Edges);
        }

        return (sums, places, (long)edges);
    }
}
