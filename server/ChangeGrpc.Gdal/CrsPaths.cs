using System.Text.RegularExpressions;
using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>Finds coordinate systems that name a datum grid by a path, whose values would reach a result.</summary>
/// <remarks>
/// A bare name is harmless: PROJ looks for it only among its own data. PROJ does not read through GDAL, and looks at a
/// grid's header as it parses the system, so only the kernel can keep it from that much.
/// </remarks>
internal static partial class CrsPaths
{
    /// <summary>Whether the system of a dataset, of its control points or of any of its layers, does.</summary>
    public static bool AreIn(DatasetHandle dataset) => Enumerable
        .Range(0, VectorApi.GDALDatasetGetLayerCount(dataset))
        .Select(layer => VectorApi.OGR_L_GetSpatialRef(VectorApi.GDALDatasetGetLayer(dataset, layer)))
        .Append(RasterApi.GDALGetSpatialRef(dataset))
        .Append(PlacementApi.GDALGetGCPSpatialRef(dataset))
        .Any(crs => Crs.ToWkt(crs) is { } wkt && AreIn(wkt));

    public static bool AreIn(string wkt) => PathInValue().IsMatch(wkt);

    /// <summary>A value of WKT or of a PROJ string that starts as a path does, or climbs out of a folder.</summary>
    [GeneratedRegex("""(["=,@]\s*|PROJ\s+)([~.]|[A-Za-z]:)?[/\\]|\.\.[/\\]""", RegexOptions.NonBacktracking)]
    private static partial Regex PathInValue();
}
