using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Regions;

/// <summary>Joins runs into 4-connected regions, a row at a time, and lets each go as soon as it is whole.</summary>
/// <remarks>Only regions that touch the latest row are held, so a scene of any height can stream through.</remarks>
/// <param name="found">Takes each region's runs, sorted by row and column.</param>
public sealed class RegionFinder(Action<List<PixelRun>> found)
{
    private List<(int Left, int Right, Region Region)> above = [];
    private List<(int Left, int Right, Region Region)> current = [];
    private int rows;

    /// <summary>Whether a region reaches the latest row.</summary>
    public bool IsOpen => above.Count > 0;

    /// <summary>
    /// Takes the runs of the next row, from left to right. While it is open, an empty row counts too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRow(IEnumerable<PixelRun> runs)
    {
        rows++;
        int first = 0;
        foreach (ref readonly var run in runs is List<PixelRun> list ? CollectionsMarshal.AsSpan(list) : [.. runs])
        {
            while (first < above.Count && above[first].Right <= run.Left)
            {
                first++;
            }

            Region? region = null;
            for (int i = first; i < above.Count && above[i].Left < run.Right; i++)
            {
                region = Region.Merge(above[i].Region.Root(), region);
            }

            region ??= new Region();
            region.Runs.Add(run);
            region.LastRow = rows;
            current.Add((run.Left, run.Right, region));
        }

        foreach (var entry in above)
        {
            if (entry.Region.Root() is var region && region.LastRow < rows)
            {
                region.LastRow = int.MaxValue;
                found(region.InOrder());
            }
        }

        (above, current) = (current, above);
        current.Clear();
    }

    /// <summary>Ends the regions that reach the last row.</summary>
    public void Finish() => AddRow([]);

    private sealed class Region
    {
        private Region? mergedInto;
        private bool hasMerged;

        public List<PixelRun> Runs { get; } = [];

        public int LastRow { get; set; }

        /// <summary>Moves the smaller region's runs to the larger, so that no run moves often.</summary>
        public static Region Merge(Region one, Region? other)
        {
            if (other is null || other == one)
            {
                return one;
            }

            var (larger, smaller) = one.Runs.Count >= other.Runs.Count ? (one, other) : (other, one);
            larger.Runs.AddRange(smaller.Runs);
            (smaller.mergedInto, larger.hasMerged) = (larger, true);
            return larger;
        }

        /// <summary>
        /// Runs come in order, and only a merge disturbs that. Sorting by keys moves the large runs least.
        /// </summary>
        public List<PixelRun> InOrder()
        {
            if (hasMerged)
            {
                using var places = new Pooled<long>(Runs.Count);
                for (int run = 0; run < Runs.Count; run++)
                {
                    places.Span[run] = ((long)Runs[run].Y << 32) + Runs[run].Left;
                }

                places.Span.Sort(CollectionsMarshal.AsSpan(Runs));
            }

            return Runs;
        }

        public Region Root() => mergedInto?.Root() ?? this;
    }
}
