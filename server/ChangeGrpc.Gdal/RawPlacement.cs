using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.PlacementApi;

namespace ChangeGrpc.Gdal;

/// <summary>What places a raster that has no geotransform: ground control points, or a sensor's RPCs.</summary>
/// <param name="Crs">That of the points as WKT, or null if unknown.</param>
/// <param name="Coefficients">The rational polynomial coefficients under GDAL's names: all of them, or none.</param>
public sealed record RawPlacement(
    IReadOnlyList<ControlPoint> Points, string? Crs, IReadOnlyDictionary<string, double[]> Coefficients)
{
    private const string Domain = "RPC";
    private const int Terms = 20;

    private static readonly string[] Polynomials =
        ["LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"];

    private static readonly string[] Constants =
    [
        "LINE_OFF", "SAMP_OFF", "LAT_OFF", "LONG_OFF", "HEIGHT_OFF",
        "LINE_SCALE", "SAMP_SCALE", "LAT_SCALE", "LONG_SCALE", "HEIGHT_SCALE",
    ];

    public static RawPlacement None { get; } = new([], null, new Dictionary<string, double[]>());

    public bool HasCoefficients => Coefficients.Count > 0;

    /// <summary>In metres above the ellipsoid: the middle of the heights that the RPCs were made for.</summary>
    public double MeanHeight => Coefficients["HEIGHT_OFF"][0];

    /// <summary>In metres: how far those heights go either way.</summary>
    public double HeightRange => Math.Abs(Coefficients["HEIGHT_SCALE"][0]);

    public bool Matches(RawPlacement other) =>
        Points.SequenceEqual(other.Points) && Crs == other.Crs && Coefficients.Count == other.Coefficients.Count
            && Coefficients.All(item => item.Value.SequenceEqual(other.Coefficients[item.Key]));

    /// <summary>The longitudes and latitudes that the RPCs give some pixels at one height; NaN where none.</summary>
    public (double X, double Y)[] Locate(IReadOnlyList<(double X, double Y)> pixels, double height)
    {
        // The blank has no file and no pixels: it only carries the coefficients to GDAL's transformer.
        using var blank = RasterApi.GDALCreate(GdalLibrary.Driver("MEM"), "", 1, 1, 1, PixelType.Unsigned8, null)
            .OrThrow();
        WriteTo(blank);
        nint transformer = GdalException.NotNull(GDALCreateGenImgProjTransformer2(
            blank, 0, ["SRC_METHOD=RPC", $"RPC_HEIGHT={height}", "RPC_MAX_ITERATIONS=50", null]));
        double[] x = [.. pixels.Select(pixel => pixel.X)], y = [.. pixels.Select(pixel => pixel.Y)];
        int[] succeeded = new int[pixels.Count];
        _ = GDALGenImgProjTransform(transformer, 0, pixels.Count, x, y, new double[pixels.Count], succeeded);
        GDALDestroyGenImgProjTransformer(transformer);
        return [.. succeeded.Select((placed, i) => placed != 0 ? (x[i], y[i]) : (double.NaN, double.NaN))];
    }

    internal static unsafe RawPlacement Of(DatasetHandle dataset)
    {
        var points = new ReadOnlySpan<Gcp>(GDALGetGCPs(dataset), GDALGetGCPCount(dataset)).ToArray();

        // Only numbers are kept, so no other text of a file's reaches GDAL's transformer.
        double[] Numbers(string name, int count) =>
        [
            .. (Marshal.PtrToStringUTF8(RasterApi.GDALGetMetadataItem(dataset, name, Domain)) ?? "")
                .Split([' ', ',', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Take(count)
                .Select(word => double.TryParse(word, out double number) ? number : double.NaN)
                .Where(double.IsFinite),
        ];
        int Count(string name) => Polynomials.Contains(name) ? Terms : 1;
        var coefficients = Constants.Concat(Polynomials)
            .ToDictionary(name => name, name => Numbers(name, Count(name)));
        return new RawPlacement(
            [.. points.Select(point => new ControlPoint(point.Column, point.Row, point.X, point.Y))],
            points.Length > 0 ? Gdal.Crs.ToWkt(GDALGetGCPSpatialRef(dataset)) : null,
            coefficients.All(item => item.Value.Length == Count(item.Key)) ? coefficients : None.Coefficients);
    }

    /// <summary>Gives a dataset in memory the coefficients if there are any, and else the points.</summary>
    internal unsafe void WriteTo(DatasetHandle dataset)
    {
        if (HasCoefficients)
        {
            string?[] items = [.. Coefficients.Select(item => $"{item.Key}={string.Join(' ', item.Value)}"), null];
            GdalException.Check(GDALSetMetadata(dataset, items, Domain));
            return;
        }

        byte end = 0;
        nint noText = (nint)(&end);
        Gcp[] points =
            [.. Points.Select(point => new Gcp(noText, noText, point.Column, point.Row, point.X, point.Y, 0))];
        GdalException.Check(GDALSetGCPs(dataset, points.Length, points, Crs ?? ""));
    }
}
