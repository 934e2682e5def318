using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Puts a raster that has no geotransform on the map, by its RPCs or its ground control points.</summary>
internal static class Georeferencing
{
    /// <summary>In pixels: control points that miss each other by more than this are worth a warning.</summary>
    private const double NotableError = 3;

    private const int KnotsAlongASide = 16;

    /// <summary>The source on a grid that has a place; the same if it has one, or if nothing gives it one.</summary>
    /// <param name="source">A whole file.</param>
    /// <param name="resampling">Nearest unless it is imagery.</param>
    public static RasterSource Place(RasterSource source, ImageOptions options, Resampling resampling, Run run)
    {
        var raw = source.Grid.Transform is null ? Read(source.File) : RawPlacement.None;
        if (options.Elevation is not null)
        {
            run.Ignores.UnlessEver(raw.HasCoefficients, "no image is placed by RPCs", "elevation");
        }

        var plan = raw.HasCoefficients ? ByCoefficients(source, raw, options, run) : null;
        plan ??= raw.Points.Count > 0 ? ByPoints(source, raw, run) : null;
        if (plan is null)
        {
            return source;
        }

        if (plan.Method.Length == 0 || options.HeadersOnly)
        {
            // GDAL would go by the file's own header, so the source must no longer count as plain.
            return RasterSource.Of(new BandUnion([source]), source with { Grid = plan.Grid }, source.Bands);
        }

        // Once it is resampled, a collar is neither at the edge nor of one value.
        bool trims = resampling != Resampling.Near && !options.KeepCollar;
        var image = trims ? Collars.Remove(source, run) : source;
        string[] method = [.. plan.Method, "-wo", "XSCALE=1", "-wo", "YSCALE=1"];
        return Alignment.Rectify(plan.Grid, image, plan.Placement, method, resampling, run) with { IsTrimmed = trims };
    }

    private static RawPlacement Read(DataFile file)
    {
        using var dataset = RasterFiles.OpenDataset(file);
        return dataset.Describe().Raw;
    }

    private static Plan? ByCoefficients(RasterSource source, RawPlacement raw, ImageOptions options, Run run)
    {
        var outline = MapGrids.Outline(source.Grid.Size);
        (double X, double Y)[] Seen(double height) => Locate(raw, outline, height);
        var level = Seen(raw.MeanHeight);
        if (!level.All(MapGrids.IsOnEarth))
        {
            return Unplaced(source, "its RPCs lead to no place on the Earth", run);
        }

        var terrain = options is { Elevation: { } file, HeadersOnly: false }
            ? Terrain.Under(source, run.Locate(file), raw, run)
            : null;
        string crs = MapGrids.LocalSystem(level);
        (double X, double Y)[] Projected(double height) => MapGrids.Project(Seen(height), MapGrids.Degrees, crs);
        var (low, high) = (terrain?.Lowest ?? raw.MeanHeight, terrain?.Highest ?? raw.MeanHeight);
        if (MapGrids.Covering(source.Grid.Size, crs, Projected(low), Projected(high)) is not { } grid)
        {
            return Unplaced(source, "its RPCs distort it beyond belief", run);
        }

        if (options.Elevation is null)
        {
            run.Warn(
                "NO_ELEVATION",
                $"{source} was placed by its RPCs as if all its ground lay at {raw.MeanHeight:0} m. "
                + "On hilly ground, an image needs --elevation, and a mask or a map must be orthorectified first.");
        }

        // GDAL opens the model by name, so it gets only a file that this run wrote.
        string[] heights = terrain is null
            ? ["-to", $"RPC_HEIGHT={raw.MeanHeight}"]
            : ["-to", $"RPC_DEM={terrain.Path}", "-to", $"RPC_DEM_MISSING_VALUE={terrain.Usual}", "-et", "0"];
        return new Plan(grid, raw, ["-rpc", .. heights]);
    }

    private static (double X, double Y)[] Locate(RawPlacement raw, (double X, double Y)[] pixels, double height)
    {
        try
        {
            return raw.Locate(pixels, height);
        }
        catch (GdalException)
        {
            return [(double.NaN, double.NaN)];
        }
    }

    private static Plan? ByPoints(RasterSource source, RawPlacement raw, Run run)
    {
        (double X, double Y)[] pixels = [.. raw.Points.Select(point => (point.Column, point.Row))];
        (double X, double Y)[] places = [.. raw.Points.Select(point => (point.X, point.Y))];
        var (fit, crs) = (ControlFit.Of(pixels, places), raw.Crs);

        // Degrees are kept only where the points are a grid in degrees, which then needs no resampling.
        if (crs is not null && MapGrids.IsGeographic(crs)
            && !(fit is { Order: 1, Error: < 0.1 } && pixels.Length > 3))
        {
            var degrees = MapGrids.Project(places, crs, MapGrids.Degrees);
            if (!degrees.All(MapGrids.IsOnEarth))
            {
                return Unplaced(source, "its control points lie at no place on the Earth", run);
            }

            crs = MapGrids.LocalSystem(degrees);
            places = MapGrids.Project(degrees, MapGrids.Degrees, crs);
            fit = ControlFit.Of(pixels, places);
        }

        if (fit is null)
        {
            return Unplaced(
                source,
                $"it has {Words.Count(pixels.Length, "control point")}, and needs three that are not on one line",
                run);
        }

        if (fit.Error > NotableError)
        {
            run.Warn(
                "CONTROL_POINTS_DISAGREE",
                $"The control points of {source} disagree by about {fit.Error:0} px. Check them for a misplaced one.");
        }

        var size = source.Grid.Size;
        if (fit.Order == 1)
        {
            var (origin, right, foot) = (fit.At(0, 0), fit.At(size.Width, 0), fit.At(0, size.Height));
            var transform = new Affine(
                origin.X, (right.X - origin.X) / size.Width, (foot.X - origin.X) / size.Height,
                origin.Y, (right.Y - origin.Y) / size.Width, (foot.Y - origin.Y) / size.Height);
            return new Plan(source.Grid with { Transform = MapGrids.Tidy(transform, size), Crs = crs }, raw, []);
        }

        // GDAL's polynomials run from the ground to the image, and are not the inverse of this one. A spline through
        // a lattice of its places is.
        ControlPoint Fitted((double X, double Y) pixel)
        {
            var (x, y) = fit.At(pixel.X, pixel.Y);
            return new ControlPoint(pixel.X, pixel.Y, x, y);
        }

        var knots = fit.Order == ControlFit.Spline ? pixels : MapGrids.Lattice(size, KnotsAlongASide);
        var projected = RawPlacement.None with { Points = [.. knots.Select(Fitted)], Crs = crs };
        return MapGrids.Covering(size, crs, [.. MapGrids.Outline(size).Select(at => fit.At(at.X, at.Y))]) is { } grid
            ? new Plan(grid, projected, ["-tps"])
            : Unplaced(source, "its control points distort it beyond belief", run);
    }

    private static Plan? Unplaced(RasterSource source, string cause, Run run)
    {
        run.Warn("NOT_PLACED", $"{source} could not be put on the map: {cause}.");
        return null;
    }

    /// <param name="Method">gdalwarp's words for it; none if the pixels lie on the grid as they are.</param>
    private sealed record Plan(RasterGrid Grid, RawPlacement Placement, string[] Method);
}
