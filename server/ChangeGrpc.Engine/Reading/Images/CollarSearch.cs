using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Masking;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Traces the fill of one value inwards from an image's edge, and judges whether it is a collar.</summary>
/// <remarks>
/// What is connected is decided on a bounded number of cells, and which of their pixels are fill at full resolution.
/// </remarks>
internal sealed class CollarSearch(RasterSource source, float fill, Run run)
{
    private const int MostCellsASide = 2048;
    private const int RimWindow = 64;
    private const int MostRimWindows = 64;

    /// <summary>The share of the image's outline that a part of a white collar takes. A roof takes less.</summary>
    private const double LeastWhiteContact = 0.04;

    /// <summary>Of 255 levels. Beside pure fill, most pixels lie this near to it after lossy compression.</summary>
    private const float Spoilt = 8;

    /// <summary>
    /// A collar ends in a step: ground beside it lies at least this share as far from the fill as ground usually does.
    /// Cloud, snow and sand fade into saturation instead.
    /// </summary>
    private const float Step = 0.4f;

    /// <summary>The share of that step that the first pixel takes. Natural edges have mixed pixels.</summary>
    private const float Abrupt = 0.9f;

    /// <summary>In pixels: a border that strays less from a line was cut, even if it was then blurred.</summary>
    private const float Straight = 1;

    public static bool IsBlack(float fill) => fill < Spoilt;

    /// <summary>Marks that are 1 on the collar; null if the fill is something on the ground.</summary>
    public RasterSource? Find()
    {
        int factor = (Math.Max(source.Grid.Width, source.Grid.Height) - 1) / MostCellsASide + 1;
        var cells = ConnectedCells(factor);
        if (cells.Count == 0)
        {
            return null;
        }

        var marking = new Marking(source, fill, CellMarks.Of(cells, factor, source, run));
        Rim[] rims = [.. run.Map(new Sounding(marking), RimWindows(cells, factor))];
        float[] usual = [.. SceneSample.OfPlane(new Distancing(source, fill), source.Grid.Size, run)];
        var ground = new Quantiles([.. usual.Where(distance => distance > 0).DefaultIfEmpty()]);
        float Median(Func<Rim, float[]> figure) =>
            rims.SelectMany(figure).ToArray() is [_, ..] values ? new Quantiles(values).Median : float.NaN;

        var (first, fringe, beyond) = (Median(rim => rim.First), Median(rim => rim.Fringe), Median(rim => rim.Beyond));
        bool isBytes = ground[1] <= byte.MaxValue && ground.Median > CollarRim.Ringing;
        bool isAbrupt = first >= Abrupt * beyond && first >= Step * ground.Median;
        bool isCut = beyond >= Step * ground.Median && Median(rim => rim.Straying) <= Straight;
        bool isSpoilt = isBytes && first <= Spoilt && fringe >= Step * ground.Median;
        bool isRagged = !isAbrupt && (isSpoilt || (isCut && isBytes));
        return fill == 0 || isAbrupt || isCut || isSpoilt
            ? WorkingRasters.Codes(marking with { IsRagged = isRagged }, source, run, CollarRim.Reach)
            : null;
    }

    private static IEnumerable<Rectangle> RimWindows(PixelSet cells, int factor)
    {
        int[] rim = cells.Except(cells.Shrink(1)).Pixels();
        Rectangle[] windows =
        [
            .. rim.Select(cell => new Rectangle(
                cell % cells.Size.Width * factor / RimWindow * RimWindow,
                cell / cells.Size.Width * factor / RimWindow * RimWindow,
                RimWindow,
                RimWindow)).Distinct(),
        ];
        return windows.Where((_, place) => place % (windows.Length / MostRimWindows + 1) == 0);
    }

    /// <summary>The cells with fill that can be reached from the edge through others, or through nodata.</summary>
    private PixelSet ConnectedCells(int factor)
    {
        var flags = RasterSource.Of(new Flagging(source, fill), source, source.Bands.Take(1));
        var shrinking = new ShrinkTask(flags, factor, AsFlags: false);
        using var shares = shrinking.Gather(source.Grid.Bounds, parts => run.Map(shrinking, parts)).Single();
        var size = shares.Window.Size;
        var filled = PixelSet.Between(shares.Span, size, float.Epsilon);
        var frame = PixelSet.Frame(size);
        double least = Math.Max(1, fill == 0 ? 0 : LeastWhiteContact * frame.Count);
        var touching = frame.Intersect(filled).Spread(filled).Parts()
            .Where(part => part.Count(cell => frame[cell]) >= least);
        return PixelSet.Of(touching.SelectMany(part => part), size)
            .Spread(PixelSet.Between(shares.Span, size, 0, 0).Complement())
            .Intersect(filled);
    }

    /// <summary>A stretch of the border.</summary>
    /// <param name="First">The distances from the fill of the pixels that touch its pure part.</param>
    /// <param name="Fringe">Of those that touch the part that is nearly pure.</param>
    /// <param name="Beyond">Of those a little farther out.</param>
    /// <param name="Straying">How far it is from a line; empty if it is too short to tell.</param>
    private sealed record Rim(float[] First, float[] Fringe, float[] Beyond, float[] Straying);

    private sealed record Distancing(RasterSource Source, float Fill) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Source, window);
            return new BandStack([CollarRim.Distance(bands, Fill)]);
        }
    }

    /// <summary>1 for fill and 0 for the rest.</summary>
    private sealed record Flagging(RasterSource Source, float Fill) : IVirtualRaster
    {
        public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
        {
            var flags = new Distancing(Source, Fill).Run(window, context);
            foreach (ref float value in flags[0].Span)
            {
                value = value == 0 ? 1 : 0 * value;
            }

            return flags;
        }
    }

    private sealed record Marking(RasterSource Source, float Fill, RasterSource Cells) : ITileTask<Plane<byte>>
    {
        public bool IsRagged { get; init; }

        public Plane<byte> Run(Rectangle window, TileContext context)
        {
            var around = IsRagged ? Rectangle.Inflate(window, CollarRim.Reach, CollarRim.Reach) : window;
            using var codes = new Plane<byte>(around, 0);
            var near = Near(around, context);
            if (near.Count > 0)
            {
                using var distance = new Distancing(Source, Fill).Run(around, context).Single();
                var pure = Pure(near, distance);
                foreach (int pixel in (IsRagged ? CollarRim.WithFringe(pure, distance) : pure).Pixels())
                {
                    codes.Span[pixel] = 1;
                }
            }

            return codes.Crop(window);
        }

        public static PixelSet Pure(PixelSet near, Plane<float> distance) =>
            near.Intersect(PixelSet.Between(distance.Span, near.Size, 0, 0));

        public PixelSet Near(Rectangle window, TileContext context)
        {
            using var cells = context.ReadPlane(Cells, window);
            return PixelSet.Between(cells.Span, window.Size, 1);
        }
    }

    private sealed record Sounding(Marking Marking) : ITileTask<Rim>
    {
        public Rim Run(Rectangle window, TileContext context)
        {
            window.Inflate(CollarRim.Reach, CollarRim.Reach);
            using var distance = new Distancing(Marking.Source, Marking.Fill).Run(window, context).Single();
            var pure = Marking.Pure(Marking.Near(window, context), distance);
            var nearlyPure = CollarRim.NearlyPure(pure, distance);
            return new Rim(
                CollarRim.Beside(pure, distance),
                CollarRim.Beside(nearlyPure, distance),
                CollarRim.Beside(nearlyPure.Grow(2), distance),
                CollarRim.Straying(nearlyPure, distance) is { } straying ? [straying] : []);
        }
    }
}
