using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Settles how large a model's pixels are on the ground, without which there is no slope or volume.</summary>
internal static class GroundScale
{
    /// <summary>In degrees this is 220 m, and in metres finer than any survey.</summary>
    private const double LargestPixelInDegrees = 0.002;

    /// <param name="laterCrs">Counts for both models if the earlier names none.</param>
    /// <param name="pixelSize">In metres; zero if the user gave none.</param>
    public static GroundArea Of(
        RasterSource before, RasterSource after, string? laterCrs, LengthUnit heights, double pixelSize, Run run)
    {
        var grid = before.Grid;
        string? crs = grid.Crs ?? laterCrs;
        run.Ignores.Unless(crs is null, "the coordinate system gives the size of the pixels", "pixel_size");
        double side = Math.Sqrt(Math.Abs(grid.Placement.Determinant));
        if (crs is not null || pixelSize > 0)
        {
            return new GroundArea(grid, assumedCrs: crs ?? Plane(pixelSize / side));
        }

        if (grid.Transform is not { } placed)
        {
            run.Warn(
                "PIXEL_SIZE_UNKNOWN",
                $"{before} and {after} have no georeferencing, so volumes are in metres times pixels, and slopes take "
                + "a pixel as 1 m. Give --pixel-size for cubic metres.");
            return new GroundArea(grid);
        }

        bool isAngular = side < LargestPixelInDegrees && Math.Abs(placed.X) <= 360 && Math.Abs(placed.Y) <= 90;
        var unit = heights.Metres is > 0.3 and < 0.31 ? heights : LengthUnit.Metre;
        var ground = new GroundArea(grid, assumedCrs: isAngular ? "EPSG:4326" : Plane(unit.Metres));
        run.Warn(
            "PIXEL_SIZE_ASSUMED",
            $"{before} names no coordinate system. The unit of its coordinates was taken to be the "
            + $"{(isAngular ? "degree" : unit.Name)}, which makes a pixel {ground.PixelMetres:#,0.###} m wide. "
            + "Give --pixel-size if it is not.");
        return ground;
    }

    private static string Plane(double metresPerUnit) => $"""LOCAL_CS["assumed",UNIT["unit",{metresPerUnit:R}]]""";
}
