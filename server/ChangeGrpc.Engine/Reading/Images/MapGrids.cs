using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Chooses a coordinate system and a grid for an image that came with neither.</summary>
internal static class MapGrids
{
    public const string Degrees = "EPSG:4326";

    private const int StepsAlongASide = 16;

    /// <summary>A grid may have so many times the pixels of a square on the image's longer side.</summary>
    private const double MostGrowth = 6;

    /// <summary>Places around an image's edge, in their order.</summary>
    public static (double X, double Y)[] Outline(Size size)
    {
        double[] steps = [.. Enumerable.Range(0, StepsAlongASide).Select(step => (double)step / StepsAlongASide)];
        (double X, double Y)[] square =
        [
            .. steps.Select(share => (share, 0.0)), .. steps.Select(share => (1.0, share)),
            .. steps.Select(share => (1 - share, 1.0)), .. steps.Select(share => (0.0, 1 - share)),
        ];
        return [.. square.Select(point => (point.X * size.Width, point.Y * size.Height))];
    }

    /// <summary>Places all over an image, out to its edge.</summary>
    public static (double X, double Y)[] Lattice(Size size, int across) =>
    [
        .. from row in Enumerable.Range(0, across)
           from column in Enumerable.Range(0, across)
           select ((double)size.Width * column / (across - 1), (double)size.Height * row / (across - 1)),
    ];

    public static bool IsOnEarth((double X, double Y) degrees) =>
        Math.Abs(degrees.X) <= 360 && Math.Abs(degrees.Y) <= 90;

    public static bool IsGeographic(string crs)
    {
        using var system = Crs.Parse(crs);
        return system.IsGeographic;
    }

    /// <summary>The WKT of the UTM zone in the middle of some places, or of the polar system beyond.</summary>
    public static string LocalSystem(IReadOnlyList<(double X, double Y)> degrees)
    {
        // A mean of directions, which holds across 180 degrees too.
        double longitude = 180 * double.Atan2Pi(
            degrees.Sum(place => double.SinPi(place.X / 180)), degrees.Sum(place => double.CosPi(place.X / 180)));
        double latitude = degrees.Average(place => place.Y);
        int zone = latitude is > 84 or < -80 ? 61 : (int)((longitude + 180) / 6) % 60 + 1;
        using var system = Crs.Parse($"EPSG:{(latitude < 0 ? 32700 : 32600) + zone}");
        return system.ToWkt();
    }

    /// <summary>NaN for places that cannot be carried over.</summary>
    public static (double X, double Y)[] Project((double X, double Y)[] places, string from, string to)
    {
        using Crs source = Crs.Parse(from), target = Crs.Parse(to);
        try
        {
            return source.Transform(places, target);
        }
        catch (GdalException)
        {
            return [.. places.Select(_ => (double.NaN, double.NaN))];
        }
    }

    /// <summary>
    /// North up, with square pixels of the image's mean area; null if it would be out of proportion to the image.
    /// </summary>
    /// <param name="outlines">Where the image's <see cref="Outline"/> may lie.</param>
    public static RasterGrid? Covering(Size image, string? crs, params (double X, double Y)[][] outlines)
    {
        var ring = outlines[0];
        double area = Math.Abs(ring.Zip(ring.Skip(1), (one, next) =>
            (one.X - ring[0].X) * (next.Y - ring[0].Y) - (next.X - ring[0].X) * (one.Y - ring[0].Y)).Sum()) / 2;

        // Rounded, and with corners on its multiples, so that two dates of one sensor tend to share their pixels.
        double pixel = double.Parse($"{Math.Sqrt(area / image.Width / image.Height):G3}");
        (double X, double Y)[] all = [.. outlines.SelectMany(outline => outline)];
        const double Slack = 0.25;
        double left = Math.Floor(all.Min(place => place.X) / pixel + Slack);
        double top = Math.Ceiling(all.Max(place => place.Y) / pixel - Slack);
        double width = Math.Ceiling(all.Max(place => place.X) / pixel - Slack) - left;
        double height = top - Math.Floor(all.Min(place => place.Y) / pixel + Slack);
        double most = Math.Sqrt(MostGrowth) * Math.Max(image.Width, image.Height) + 1024;
        return width >= 1 && height >= 1 && width <= most && height <= most
            ? new RasterGrid((int)width, (int)height, new Affine(left * pixel, pixel, 0, top * pixel, 0, -pixel), crs)
            : null;
    }

    /// <summary>A fitted transform without the turn that is only its rounding error.</summary>
    public static Affine Tidy(Affine fitted, Size image) =>
        Math.Max(Math.Abs(fitted.XPerRow) * image.Height, Math.Abs(fitted.YPerColumn) * image.Width)
            < 0.01 * Math.Sqrt(Math.Abs(fitted.Determinant))
            ? fitted with { XPerRow = 0, YPerColumn = 0 }
            : fitted;
}
