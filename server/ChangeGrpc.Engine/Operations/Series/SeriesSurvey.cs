using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>A history with what was fitted to a sample of it. As a task, it finds the breaks of a tile.</summary>
/// <param name="Looks">The places in the history of the looks that see any ground, from the earliest.</param>
internal sealed record SeriesSurvey(History History, int[] Looks, BreakFinder Finder) : ITileTask<Breaks>
{
    private const int FewestDates = 3;

    /// <summary>From so many dates, a change needs three looks and not two.</summary>
    private const int Several = 5;

    private const int SampledPixels = 6000, SampledBlocks = 24;

    public static Stage Surveying { get; } = new("Learning the scene's course", 10);

    /// <summary>Not zero in the area of interest; null if there is none.</summary>
    public RasterSource? Area { get; init; }

    public static SeriesSurvey Fit(History history, SeriesRequest request, Run run)
    {
        run.Begin(Surveying);
        var all = history.Index.Looks;
        int[] looks =
            [.. Enumerable.Range(0, all.Count).Where(look => all[look].ClearShare > 0)
                .OrderBy(at => History.DayOf(all[at]))];
        var rule = new BreakRule(
            request.HasLooks ? request.Looks : looks.Length < Several ? 2 : 3,
            (float)Math.Pow(2, 1 - 2 * request.Sensitivity));
        if (looks.Length < Math.Max(FewestDates, rule.Looks + 1))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Only {looks.Length} of the {all.Count} dates have a clear look at the ground, and this needs "
                + $"{Math.Max(FewestDates, rule.Looks + 1)}. Add dates, or compare two with detect.",
                "images");
        }

        using var sample = Sample(history, looks, run);
        int[] days = [.. looks.Select(look => History.DayOf(all[look]).DayNumber)];
        bool normalizes = request.Preparation.Normalize;
        var scene = new SceneFit(sample.Planes, days, [.. looks.Select(history.Scales)], rule)
            .Fit(normalizes, normalizes && !LookBands.IsCalibrated(history.Index));
        var finder =
            new BreakFinder(scene, rule, LookBands.Types(history.Index) ?? new(null, null), request.MinPixels);
        var area =
            PairInputs.Restrict(history.Source(looks[0]), request.Preparation.Area, MaskReason.OutsideArea, run);
        return new SeriesSurvey(history, looks, finder) { Area = area.Masks.SingleOrDefault()?.Marks };
    }

    public DateOnly Day(int look) => DateOnly.FromDayNumber(Finder.Scene.Days[look]);

    /// <summary>A block at a time, so that many dates take no more memory in large tiles than in small ones.</summary>
    public Breaks Run(Rectangle window, TileContext context)
    {
        var breaks = Breaks.None(window);
        foreach (var block in new Tiling(window, GeoTiff.BlockSize).RowByRow())
        {
            var reach = Rectangle.Intersect(Rectangle.Inflate(block, Finder.Halo, Finder.Halo), History.Grid.Bounds);
            using var codes = History.Read(Looks, reach, context);
            using var found = Finder.Find(codes.Planes);
            found.CopyTo(breaks, block);
        }

        if (Area is not null)
        {
            using var inside = context.ReadPlane(Area, window);
            var states = breaks.State.Span;
            for (int pixel = 0; pixel < states.Length; pixel++)
            {
                states[pixel] = Math.Abs(inside.Span[pixel]) > 0 ? states[pixel] : BreakState.NoData;
            }
        }

        return breaks;
    }

    /// <summary>Pixels with several clear looks from all over the scene, as planes of one row.</summary>
    private static CodeStack Sample(History history, int[] looks, Run run)
    {
        var blocks = new Tiling(history.Grid.Bounds, GeoTiff.BlockSize);
        var task = new Sampling(history, looks, SampledPixels / (int)Math.Min(blocks.Count, SampledBlocks));
        List<byte>[] planes = [.. Enumerable.Range(0, looks.Length * history.Bands).Select(_ => new List<byte>())];
        foreach (var block in run.Map(task, blocks.Scattered()).TakeWhile(_ => planes[0].Count < SampledPixels))
        {
            Array.ForEach([.. planes.Zip(block.Planes)], each => each.First.AddRange(each.Second.Span));
            run.Advance((double)planes[0].Count / SampledPixels);
        }

        return planes[0].Count > 0
            ? new CodeStack([.. planes.Select(codes => Plane.Of<byte>(codes.ToArray()))])
            : throw new InvalidInputException(Reasons.NoData, "No pixel has a clear look at two dates.", "images");
    }

    private sealed record Sampling(History History, int[] Looks, int Most) : ITileTask<CodeStack>
    {
        public CodeStack Run(Rectangle window, TileContext context)
        {
            using var codes = History.Read(Looks, window, context);
            bool IsSeen(int pixel) =>
                codes.Planes.Where(plane => plane.Span[pixel] != ByteScale.Gap).Skip(History.Bands).Any();

            // A prime stride visits every pixel once, in no row or column.
            const long Stride = 1_000_003;
            int count = window.Width * window.Height;
            int[] kept =
                [.. Enumerable.Range(0, count).Select(at => (int)(at * Stride % count)).Where(IsSeen).Take(Most)];
            return new CodeStack(
                [.. codes.Planes.Select(plane => Plane.Of<byte>(Array.ConvertAll(kept, pixel => plane.Span[pixel])))]);
        }
    }
}
