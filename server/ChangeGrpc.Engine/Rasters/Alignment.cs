using System.Numerics;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Puts rasters on one grid. Those whose pixels coincide are read in place, and others are warped.</summary>
internal static class Alignment
{
    /// <summary>The sources on the first one's grid, cut to what all of them cover.</summary>
    /// <param name="quietly">Whether other grids are to be expected, and not worth a warning.</param>
    public static RasterSource[] Together(
        IReadOnlyList<RasterSource> sources,
        Run run,
        Resampling resampling = Resampling.Bilinear,
        bool quietly = false)
    {
        var first = sources[0];
        var window = first.Grid.Bounds;
        foreach (var other in sources.Skip(1))
        {
            window.Intersect(Overlap(first, other, run));
            if (window is not { Width: > 0, Height: > 0 })
            {
                throw new InvalidInputException(
                    Reasons.NoOverlap, $"{other} covers no ground that {first} and the other inputs share.");
            }
        }

        double share = (double)window.Width * window.Height / first.Grid.Width / first.Grid.Height;
        if (share < 0.99 && !quietly)
        {
            run.Warn(
                "CUT_TO_OVERLAP",
                $"Only {Words.Share(share)} of {first} is covered by the other input; "
                + "the results are cut to that part.");
        }

        var grid = first.Grid.Crop(window);
        return [Crop(first, window), .. sources.Skip(1).Select(other => Onto(grid, other, resampling, run, quietly))];
    }

    /// <summary>The same for two.</summary>
    public static (RasterSource First, RasterSource Second) Together(
        RasterSource first,
        RasterSource second,
        Run run,
        Resampling resampling = Resampling.Bilinear,
        bool quietly = false)
    {
        var both = Together([first, second], run, resampling, quietly);
        return (both[0], both[1]);
    }

    /// <summary>A source without georeferencing on another such grid.</summary>
    /// <param name="pose">Carries a place on the grid to the source, in pixels.</param>
    public static RasterSource Turn(
        RasterGrid grid, RasterSource source, Matrix3x2 pose, Resampling resampling, Run run)
    {
        ControlPoint[] corners =
        [
            .. from x in (int[])[0, grid.Width]
               from y in (int[])[0, grid.Height]
               select new ControlPoint(
                   (double)x * pose.M11 + (double)y * pose.M21 + pose.M31,
                   (double)x * pose.M12 + (double)y * pose.M22 + pose.M32,
                   x,
                   -y),
        ];

        // GDAL would guess from each part's bounding box how much to smooth, and a turn misleads it.
        double detail = Math.Min(1, Math.Round(1 / Math.Sqrt(Math.Abs(pose.GetDeterminant())), 2));
        string[] method = ["-order", "1", "-wo", $"XSCALE={detail}", "-wo", $"YSCALE={detail}"];
        return Rectify(grid, source, RawPlacement.None with { Points = corners }, method, resampling, run);
    }

    /// <summary>A source that has no geotransform on a grid, with its masks.</summary>
    /// <param name="method">gdalwarp's words for how to use the placement.</param>
    public static RasterSource Rectify(
        RasterGrid grid, RasterSource source, RawPlacement placement, string[] method, Resampling resampling, Run run)
    {
        SourceMask[] masks =
        [
            .. source.Masks.Select(
                mask => mask with { Marks = Rectify(grid, mask.Marks, placement, method, Resampling.Near, run) }),
        ];

        // A copy has none of the file's own points or coefficients, and lies where the source does.
        var bare = source with { Masks = [] };
        var copy = WorkingRasters.Stack(new ReadTask([bare]), bare, run);
        var placed = grid with { Transform = grid.Placement };
        var warped = Warp(placed, copy with { Grid = placed }, resampling, method, run, placement);
        return warped with { Grid = grid, Masks = masks, ClassNames = source.ClassNames };
    }

    /// <summary>The part of the first source that the other covers.</summary>
    /// <exception cref="InvalidInputException">They do not overlap, or it cannot be known whether they do.</exception>
    public static Rectangle Overlap(RasterSource first, RasterSource other, Run run)
    {
        var (one, two) = (first.Grid, other.Grid);
        if (one.Transform is null != two.Transform is null)
        {
            var (placed, lost) = one.Transform is null ? (other, first) : (first, other);
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{placed} is georeferenced but {lost} is not, so they cannot be laid over each other. "
                + $"Georeference {lost}.");
        }

        if (one.Transform is null)
        {
            return one.Size == two.Size ? one.Bounds : throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{first} ({one.Width} x {one.Height} px) and {other} ({two.Width} x {two.Height} px) have no "
                + "georeferencing and differ in size, so they cannot be laid over each other.");
        }

        if (one.Crs is null != two.Crs is null)
        {
            var (known, unknown) = one.Crs is null ? (other, first) : (first, other);
            run.Warn("CRS_ASSUMED", $"{unknown} names no coordinate system; it was taken to be in that of {known}.");
        }

        var overlap = Footprints.Offset(one, two) is { } offset
            ? Rectangle.Intersect(one.Bounds, new Rectangle(offset, two.Size))
            : Footprints.Overlap(one, two);
        return overlap is { Width: > 0, Height: > 0 } ? overlap : throw new InvalidInputException(
            Reasons.NoOverlap,
            $"{first} and {other} do not overlap. Check that they show the same place, and their coordinate systems.");
    }

    /// <summary>The source on a grid that it overlaps.</summary>
    public static RasterSource Onto(
        RasterGrid grid, RasterSource source, Resampling resampling, Run run, bool quietly = false)
    {
        SourceMask[] masks =
        [
            .. source.Masks.Select(
                mask => mask with { Marks = Onto(grid, mask.Marks, Resampling.Near, run, quietly: true) }),
        ];
        if ((grid.Transform is null ? Point.Empty : Footprints.Offset(grid, source.Grid)) is { } offset)
        {
            var extent = source.Extent with { Location = source.Extent.Location + (Size)offset };
            return source with { Grid = grid, Extent = extent, Masks = masks };
        }

        if (!quietly)
        {
            run.Warn("RESAMPLED", $"{source} is on another grid, and was resampled to that of the first input.");
        }

        if (Warped.TryOnto(grid, source, resampling) is { } warped)
        {
            return warped with { Masks = masks };
        }

        // GDAL would blend a palette's codes, or a black collar, into their neighbours.
        var bare = source with { Masks = [] };
        var plain = source.IsPlain ? bare : WorkingRasters.Stack(new ReadTask([bare]), bare, run);
        return Warp(grid, plain, resampling, [], run) with { Masks = masks };
    }

    /// <summary>A window of a source, as a source.</summary>
    public static RasterSource Crop(RasterSource source, Rectangle window) => source with
    {
        Grid = source.Grid.Crop(window),
        Extent = source.Extent with { X = source.Extent.X - window.X, Y = source.Extent.Y - window.Y },
        Masks = [.. source.Masks.Select(mask => mask with { Marks = Crop(mask.Marks, window) })],
    };

    private static RasterSource Warp(
        RasterGrid grid,
        RasterSource source,
        Resampling resampling,
        string[] more,
        Run run,
        RawPlacement? placement = null)
    {
        var warped = source.File with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        using var dataset = RasterFiles.OpenDataset(source.File);
        string[] names = [.. Enumerable.Repeat("", dataset.BandCount - (source.AlphaBand is null ? 0 : 1))];
        var placed = grid with { Crs = source.Grid.Crs is null ? null : grid.Crs ?? source.Grid.Crs };
        using var target = new GeoTiff(
            warped.Path, new GeoTiffLayout(placed, PixelType.Real32, names, double.NaN) { Compressed = false });

        // GDAL would convert heights by their coordinate system, and place them only to an eighth of a pixel.
        string[] exactly = source.Bands[0].HeightUnit is null ? [] : ["-novshift", "-et", "0.005"];
        string[] arguments =
        [
            "-r", $"{resampling}".ToLowerInvariant(), "-ovr", "NONE",
            source.AlphaBand is null ? "-nosrcalpha" : "-srcalpha",
            "-wo", "INIT_DEST=NO_DATA", "-wo", $"NUM_THREADS={run.Threads}", .. exactly, .. more,
        ];
        RasterFiles.Converting(source.File, placement is null
            ? () => Conversions.Warp(dataset, target, arguments, run.Advance)
            : () => Conversions.Warp(dataset, target, placement, arguments, run.Advance));
        target.Finish();
        return new RasterSource(
            warped, grid, grid.Bounds, [.. source.Bands.Select(band => band with { NoData = float.NaN })])
        {
            AsBrightness = source.AsBrightness,
            ClassNames = source.ClassNames,
        };
    }
}
