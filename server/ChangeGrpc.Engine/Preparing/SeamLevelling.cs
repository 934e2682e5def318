using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Seams;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Takes away the steps in brightness where a date was put together from several flights or scenes.</summary>
internal static class SeamLevelling
{
    /// <summary>Each costs another search.</summary>
    private const int MostSeams = 3;

    /// <summary>How many rows of a seam are read at once.</summary>
    private const int Stretch = 240;

    public static ImagePair Apply(ImagePair pair, Run run)
    {
        for (int count = 0; count < MostSeams && Find(pair, run) is { } levels; count++)
        {
            var date = levels.IsLater ? pair.After : pair.Before;
            int middle = levels.Seam.Places[levels.Seam.Places.Length / 2];
            string line = levels.Seam.IsHorizontal ? $"across it near row {middle}" : $"down it near column {middle}";
            run.Warn(
                "SEAM_LEVELLED",
                $"{date} seems to be a mosaic, so a step in brightness that runs {line} was taken away. If the "
                + "ground itself changed along that line, pass --normalize false or give --invariant ground.");
            var level = Levelled.Of(date, levels);
            pair = levels.IsLater ? pair with { After = level } : pair with { Before = level };
            if (pair.Overview is { } old)
            {
                var small = Levelled.Of(levels.IsLater ? old.After : old.Before, levels.Shrunk(old.Factor, old.Bands));
                pair = pair with
                {
                    Overview = levels.IsLater ? old with { After = small } : old with { Before = small },
                };
            }
        }

        return pair;
    }

    private static SeamLevels? Find(ImagePair pair, Run run)
    {
        var scene = pair.Grid.Size;
        if (pair.Before.IsRadar || pair.After.IsRadar || Search(pair, run) is not var (coarse, factor))
        {
            return null;
        }

        int length = coarse.IsHorizontal ? scene.Width : scene.Height, slack = 2 * factor;
        int Place(int row) => factor * coarse.Places[Math.Min(row / factor, coarse.Places.Length - 1)];
        int[] places = [.. Enumerable.Range(0, length).Select(row => (Place(row) + Place(row + factor / 2)) / 2)];
        var rough = coarse with { Places = places };
        var windows = Enumerable.Range(0, length).Chunk(Stretch)
            .Select(rows => SeamStretch.WindowOf(rough, rows[0], rows.Length, slack));
        return SeamLevels.Fit(rough, [.. run.Map(new Tracing(pair, rough, slack), windows)], scene);
    }

    /// <summary>A seam in the pair at a size that is worth searching, and by how much that is shrunk.</summary>
    private static (Seam Seam, int Factor)? Search(ImagePair pair, Run run)
    {
        var (before, after, reduced) = pair.Overview is { } overview
            ? (overview.Before, overview.After, overview.Factor)
            : (pair.Before, pair.After, 1);
        var grid = before.Grid;
        int factor = (Math.Max(grid.Width, grid.Height) - 1) / SeamSearch.LongestSide + 1;
        if (Math.Min(grid.Width, grid.Height) < factor * SeamSearch.LeastSide)
        {
            return null;
        }

        BandStack Brightness(RasterSource date)
        {
            var task = new ShrinkTask(date with { AsBrightness = true }, factor, AsFlags: false);
            return task.Gather(grid.Bounds, parts => run.Map(task, parts));
        }

        using BandStack earlier = Brightness(before), later = Brightness(after);
        return SeamSearch.Find(earlier[0], later[0]) is { } seam ? (seam, reduced * factor) : null;
    }

    private sealed record Tracing(ImagePair Pair, Seam Rough, int Slack) : ITileTask<SeamStretch>
    {
        public SeamStretch Run(Rectangle window, TileContext context)
        {
            using var both = new ReadTask([Pair.Before, Pair.After]).Run(window, context);
            return SeamStretch.Trace(Rough, both, Slack);
        }
    }

    private sealed record Levelled(RasterSource Source, SeamLevels Levels) : IVirtualRaster
    {
        public bool IsClean => true;

        public static RasterSource Of(RasterSource source, SeamLevels levels) =>
            RasterSource.Of(new Levelled(source with { AsBrightness = false }, levels), source, source.Bands) with
            {
                AsBrightness = source.AsBrightness,
            };

        public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
        {
            var wanted = Source with { Bands = [.. bands.Select(band => Source.Bands[band - 1])] };
            var planes = context.Read(wanted, window);
            foreach (var (plane, band) in planes.Zip(bands))
            {
                // A date that is compared as its brightness has one map, which suits all the bands that make it.
                Levels.Apply(plane, Math.Min(band, Levels.Maps.Length) - 1);
            }

            return planes;
        }
    }
}
