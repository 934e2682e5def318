using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Where one georeferenced grid lies on another.</summary>
internal static class Footprints
{
    /// <summary>A misfit of less than this, in pixels, is rounding in a header and not worth resampling for.</summary>
    private const double Tolerance = 0.01;

    /// <summary>The pixel of the grid at which the other starts, if their pixels coincide.</summary>
    public static Point? Offset(RasterGrid grid, RasterGrid other)
    {
        (double X, double Y)[] probes =
        [
            (0, 0), (other.Width, 0), (0, other.Height), (other.Width, other.Height),
            (other.Width / 2, other.Height / 2),
        ];
        var landed = Carry(probes, other, grid);
        (double x, double y) = (Math.Round(landed[0].X), Math.Round(landed[0].Y));
        bool fits = probes.Zip(landed).All(pair =>
            Math.Abs(pair.Second.X - pair.First.X - x) < Tolerance
                && Math.Abs(pair.Second.Y - pair.First.Y - y) < Tolerance);
        return fits && Math.Max(Math.Abs(x), Math.Abs(y)) < 1e9 ? new Point((int)x, (int)y) : null;
    }

    /// <summary>
    /// The smallest window of the grid that holds the pixels whose centres the other covers; may be empty.
    /// </summary>
    public static Rectangle Overlap(RasterGrid grid, RasterGrid other)
    {
        // The overlap is bounded by pieces of both outlines. Carrying only the other's would fail for one much larger
        // than the grid, whose far sides may have no place in the grid's coordinate system.
        var own = Perimeter(grid);
        var theirs = Perimeter(other);
        var landed = Carry(theirs, other, grid);
        (double X, double Y)[] inside =
        [
            .. own.Zip(Carry(own, grid, other)).Where(pair => Covers(other, pair.Second)).Select(pair => pair.First),
            .. landed.Where(point => Covers(grid, point)),
        ];
        return inside.Length == 0 ? Rectangle.Empty : Rectangle.FromLTRB(
            (int)Math.Ceiling(inside.Min(point => point.X) - 0.5 - Tolerance),
            (int)Math.Ceiling(inside.Min(point => point.Y) - 0.5 - Tolerance),
            (int)Math.Ceiling(inside.Max(point => point.X) - 0.5 - Tolerance),
            (int)Math.Ceiling(inside.Max(point => point.Y) - 0.5 - Tolerance));
    }

    private static bool Covers(RasterGrid grid, (double X, double Y) point) =>
        point.X > -Tolerance && point.X < grid.Width + Tolerance && point.Y > -Tolerance
            && point.Y < grid.Height + Tolerance;

    /// <summary>The corners of the pixels along the four sides.</summary>
    private static (double X, double Y)[] Perimeter(RasterGrid grid) =>
    [
        .. Enumerable.Range(0, grid.Width + 1).SelectMany(x => ((double, double)[])[(x, 0), (x, grid.Height)]),
        .. Enumerable.Range(0, grid.Height + 1).SelectMany(y => ((double, double)[])[(0, y), (grid.Width, y)]),
    ];

    /// <summary>Positions in one grid's pixels, in another's.</summary>
    public static (double X, double Y)[] Carry((double X, double Y)[] pixels, RasterGrid from, RasterGrid to)
    {
        (double X, double Y)[] places = [.. pixels.Select(pixel => from.Placement.ToMap(pixel.X, pixel.Y))];
        if (from.Crs is not null && to.Crs is not null && from.Crs != to.Crs)
        {
            using var source = Crs.Parse(from.Crs);
            using var target = Crs.Parse(to.Crs);
            try
            {
                places = source.IsSameAs(target) ? places : source.Transform(places, target);
            }
            catch (GdalException)
            {
                throw new InvalidInputException(
                    Reasons.UnsuitableData,
                    $"The inputs are in '{source.Name}' and '{target.Name}', "
                    + "and neither can be transformed to the other.");
            }
        }

        return [.. places.Select(place => to.Placement.ToPixel(place.X, place.Y))];
    }
}
