using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Sheets side by side. Where they overlap the first counts, unless it has nothing but fill there.</summary>
/// <param name="Sheets">Each on the mosaic's grid.</param>
internal sealed record Mosaic(IReadOnlyList<RasterSource> Sheets) : IVirtualRaster
{
    private const int LongestSide = 1_000_000;

    /// <summary>Sheets with equal bands as one source, on the pixels of a leader.</summary>
    public static RasterSource Of(IReadOnlyList<RasterSource> sheets, RasterSource leader, Run run)
    {
        if (sheets is [var only])
        {
            return only;
        }

        Rectangle[] places = [.. sheets.Select(sheet => PlaceOf(sheet, leader))];
        var whole = places.Aggregate(Rectangle.Union);
        if (Math.Max(whole.Width, whole.Height) > LongestSide)
        {
            throw TooWide(leader);
        }

        RasterSource Lay(RasterSource sheet, Rectangle place, Resampling resampling)
        {
            var laid =
                Alignment.Onto(leader.Grid.Crop(place), sheet with { Masks = [] }, resampling, run, quietly: true);
            var within = Rectangle.Intersect(laid.Extent, laid.Grid.Bounds) == laid.Extent
                ? laid
                : RasterSource.Of(new BandUnion([laid]), laid, laid.Bands);
            var corner = within.Extent.Location + (Size)place.Location - (Size)whole.Location;
            return within with
            {
                Grid = new RasterGrid(whole.Width, whole.Height, null, null),
                Extent = within.Extent with { Location = corner },
            };
        }

        var like = leader with { Grid = leader.Grid.Crop(whole) };
        var masks =
            from each in sheets.Zip(places)
            from mask in each.First.Masks
            group Lay(mask.Marks, each.Second, Resampling.Near) by mask.Reason into marks
            select new SourceMask(RasterSource.Of(new Mosaic([.. marks]), like, marks.First().Bands), marks.Key);
        var pixels = sheets.Zip(places, (sheet, place) => Lay(InUnitsOf(leader, sheet), place, Resampling.Bilinear));
        return RasterSource.Of(new Mosaic([.. pixels]), like, leader.Bands) with { Masks = [.. masks] };
    }

    /// <summary>The window of a leader's grid, taken to go on for ever, that a sheet covers.</summary>
    public static Rectangle PlaceOf(RasterSource sheet, RasterSource leader)
    {
        const int Steps = 8;
        (double X, double Y)[] lattice =
        [
            .. from row in Enumerable.Range(0, Steps + 1)
               from column in Enumerable.Range(0, Steps + 1)
               select ((double)sheet.Grid.Width * column / Steps, (double)sheet.Grid.Height * row / Steps),
        ];
        var landed = Footprints.Carry(lattice, sheet.Grid, leader.Grid);
        return landed.All(point => Math.Abs(point.X) + Math.Abs(point.Y) < 100.0 * LongestSide)
            ? Rectangle.FromLTRB(
                (int)Math.Floor(landed.Min(point => point.X) + 0.01),
                (int)Math.Floor(landed.Min(point => point.Y) + 0.01),
                (int)Math.Ceiling(landed.Max(point => point.X) - 0.01),
                (int)Math.Ceiling(landed.Max(point => point.Y) - 0.01))
            : throw TooWide(leader);
    }

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        var mosaic = new BandStack(bands.Select(_ => new Plane<float>(window, float.NaN)));
        List<Rectangle> laid = [];
        foreach (var sheet in Sheets.Where(sheet => sheet.Extent.IntersectsWith(window)))
        {
            using var part = context.Read(sheet.Select(bands), Rectangle.Intersect(window, sheet.Extent));
            if (laid.Exists(part.Window.IntersectsWith))
            {
                FillGaps(mosaic, part);
            }
            else
            {
                foreach (var (from, to) in part.Zip(mosaic))
                {
                    from.CopyTo(to);
                }
            }

            laid.Add(part.Window);
        }

        return mosaic;
    }

    private static InvalidInputException TooWide(RasterSource leader) => new(
        Reasons.LimitExceeded,
        $"{leader} and the sheets that came with it lie more than {LongestSide:N0} px apart.");

    /// <summary>Sheets may have been stored with different scales, and the mosaic declares the leader's.</summary>
    private static RasterSource InUnitsOf(RasterSource leader, RasterSource sheet) => sheet with
    {
        Bands =
        [
            .. sheet.Bands.Zip(leader.Bands, (own, led) => (own.Scale, own.Offset) == (led.Scale, led.Offset)
                ? own
                : own with
                {
                    Calibration = LinearMap.Scaling(own.Scale / led.Scale, (own.Offset - led.Offset) / led.Scale),
                }),
        ],
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillGaps(BandStack mosaic, BandStack part)
    {
        var window = part.Window;
        for (int y = window.Top; y < window.Bottom; y++)
        {
            for (int x = window.Left; x < window.Right; x++)
            {
                if (float.IsNaN(mosaic[0][x, y])
                    || (IsFill(mosaic, x, y) && !float.IsNaN(part[0][x, y]) && !IsFill(part, x, y)))
                {
                    for (int band = 0; band < part.Count; band++)
                    {
                        mosaic[band][x, y] = part[band][x, y];
                    }
                }
            }
        }
    }

    /// <summary>Wholly black or wholly white, as the undeclared collar of a sheet is.</summary>
    private static bool IsFill(BandStack bands, int x, int y)
    {
        float first = bands[0][x, y];
        bool isFill = first is 0 or byte.MaxValue or ushort.MaxValue;
        for (int band = 1; isFill && band < bands.Count; band++)
        {
            isFill = bands[band][x, y] == first;
        }

        return isFill;
    }
}
