namespace ChangeGrpc.Imaging.Regions;

/// <summary>Joins runs into 4-connected regions, a row at a time, and lets each go as soon as it is whole.</summary>
/// <remarks>Only regions that touch the latest row are held, so a scene of any height can stream through.</remarks>
/// <param name="found">Takes each region's runs, sorted by row and column.</param>
public sealed class RegionFinder(Action<List<PixelRun>> found)
{
    private List<(PixelRun Run, Region Region)> above = [];
    private List<(PixelRun Run, Region Region)> current = [];
    private int rows;

    /// <summary>Whether a region reaches the latest row.</summary>
    public bool IsOpen => above.Count > 0;

    /// <summary>
    /// Takes the runs of the next row, from left to right. While it is open, an empty row counts too.
    /// </summary>
    public void AddRow(IEnumerable<PixelRun> runs)
    {
        rows++;
        int first = 0;
        foreach (var run in runs)
        {
            while (first < above.Count && above[first].Run.Right <= run.Left)
            {
                first++;
            }

            Region? region = null;
            for (int i = first; i < above.Count && above[i].Run.Left < run.Right; i++)
            {
                region = Region.Merge(above[i].Region.Root(), region);
            }

            region ??= new Region();
            region.Runs.Add(run);
            region.LastRow = rows;
            current.Add((run, region));
        }

        foreach (var region in above.Select(entry => entry.Region.Root()).Where(region => region.LastRow < rows))
        {
            region.LastRow = int.MaxValue;
            region.Runs.Sort((a, b) => a.Y != b.Y ? a.Y.CompareTo(b.Y) : a.Left.CompareTo(b.Left));
            found(region.Runs);
        }

        (above, current) = (current, above);
        current.Clear();
    }

    /// <summary>Ends the regions that reach the last row.</summary>
    public void Finish() => AddRow([]);

    private sealed class Region
    {
        private Region? mergedInto;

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
            smaller.mergedInto = larger;
            return larger;
        }

        public Region Root() => mergedInto?.Root() ?? this;
    }
}
