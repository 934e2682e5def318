using System.Runtime.CompilerServices;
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

    /// <summary>One for each row of the current tiles.</summary>
    private readonly List<Row> rows = [];

    /// <summary>What the runs of open regions cannot carry themselves, by their row and left end.</summary>
    private readonly Dictionary<(int Y, int Left), Extras> carried = [];

    public EarthworkRegions(byte code, GroundArea ground, Action<EarthworkRegion> found)
    {
        (this.code, this.ground) = (code, ground);
        finder = new RegionFinder(runs => found(Measure(runs)));
    }

    private float Sign => code == HeightDetection.Lowered ? -1 : 1;

    /// <summary>Takes a row of a tile. Tiles must come row by row, from left to right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(DifferenceTile tile, int y)
    {
        var window = tile.Changes.Window;
        if (rows.Count == y - window.Top)
        {
            rows.Add(new Row());
        }

        var row = rows[y - window.Top];
        var codes = tile.Changes.Row(y);
        var heights = tile.Heights.Row(y);
        int end = 0;
        while (codes[end..].IndexOf(code) is >= 0 and int gap)
        {
            row.Skip(heights.Slice(end, gap));
            int start = end + gap;
            end = codes[start..].IndexOfAnyExcept(code) is >= 0 and int length ? start + length : codes.Length;
            row.Take(
                new PixelRun(y, window.X + start, window.X + end),
                Sign,
                heights[start..end],
                tile.Detection.Row(y)[start..end],
                tile.Edges.Row(y)[start..end]);
        }

        row.Skip(heights[end..]);
        if (window.Right == ground.Grid.Width)
        {
            foreach (var (run, extras) in row.Runs.Zip(row.Extras))
            {
                carried[(y, run.Left)] = extras;
            }

            finder.AddRow(row.Runs);
            rows[y - window.Top] = new Row();
        }
    }

    public void Finish() => finder.Finish();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private EarthworkRegion Measure(List<PixelRun> runs)
    {
        (HeightSums sums, Scatter places, long edges, double hidden) = (default, default, 0, 0);
        foreach (var run in CollectionsMarshal.AsSpan(runs))
        {
            carried.Remove((run.Y, run.Left), out var extras);
            double area = ground.Of(run);
            double each = area / run.Length;
            sums += new HeightSums(
                run.Length, area, Sign * run.Sum * each, extras.Levels / Spread.Confidence * each, Sign * run.Peak);
            (places, edges, hidden) = (places + Scatter.Of(run), edges + extras.Edges, hidden + extras.Hidden * each);
        }

        return new(runs, sums, places, edges, hidden);
    }

    /// <param name="Levels">The sum of a run's levels of detection.</param>
    /// <param name="Hidden">The sum of the heights that are interpolated over a void on its left.</param>
    private readonly record struct Extras(double Levels, int Edges, double Hidden);

    /// <summary>
    /// The runs of a row so far. Sums grow a pixel at a time, so as not to depend on where a tile ends.
    /// </summary>
    private sealed class Row
    {
        /// <summary>The last height of the last run, if only voids came since; else NaN.</summary>
        private float shore = float.NaN;

        public List<PixelRun> Runs { get; } = [];

        public List<Extras> Extras { get; } = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Skip(ReadOnlySpan<float> heights)
        {
            for (int x = 0; x < heights.Length && !float.IsNaN(shore); x++)
            {
                shore = float.IsNaN(heights[x]) ? shore : float.NaN;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Take(
            PixelRun part,
            float sign,
            ReadOnlySpan<float> heights,
            ReadOnlySpan<float> levels,
            ReadOnlySpan<byte> edges)
        {
            if (Runs.Count == 0 || Runs[^1].Right < part.Left)
            {
                double hidden = float.IsNaN(shore) ? 0 : (part.Left - Runs[^1].Right) * (shore + heights[0]) / 2.0;
                Runs.Add(part);
                Extras.Add(new Extras(0, 0, hidden));
            }

            (double sum, float peak, double detection) = (Runs[^1].Sum, Runs[^1].Peak, Extras[^1].Levels);
            for (int x = 0; x < heights.Length; x++)
            {
                float depth = sign * heights[x];
                (sum, peak, detection) = (sum + depth, Math.Max(peak, depth), detection + levels[x]);
            }

            Runs[^1] = Runs[^1] with { Right = part.Right, Sum = sum, Peak = peak };
            Extras[^1] = Extras[^1] with { Levels = detection, Edges = Extras[^1].Edges + edges.Count((byte)1) };
            shore = heights[^1];
        }
    }
}
