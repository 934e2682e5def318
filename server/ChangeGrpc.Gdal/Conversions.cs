using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.UtilityApi;

namespace ChangeGrpc.Gdal;

/// <summary>GDAL's programs, run in this process. Each takes the program's own arguments.</summary>
/// <remarks>A progress delegate is given the share that is done, and stops the work by throwing.</remarks>
public static unsafe class Conversions
{
    /// <summary>gdalwarp, into a file that has its grid already.</summary>
    /// <remarks>
    /// The method is stated, as GDAL could turn to geolocation arrays in datasets that the source names.
    /// </remarks>
    public static void Warp(
        RasterDataset source, GeoTiff target, IEnumerable<string> arguments, Action<double> progress) =>
        Warp(source.Handle, target, ["-to", "SRC_METHOD=GEOTRANSFORM", .. arguments], progress);

    /// <summary>gdalwarp of a source that has no geotransform, by some control points or RPCs.</summary>
    public static void Warp(
        RasterDataset source,
        GeoTiff target,
        RawPlacement placement,
        IEnumerable<string> arguments,
        Action<double> progress)
    {
        // With no option at all, GDAL would ask the VRT driver for a copy, and a restricted process has none.
        using var placed = Translate(source.Handle, "", ["-of", "VRT", "-nogcp"], _ => { });
        placement.WriteTo(placed);
        Warp(placed, target, arguments, progress);
        GC.KeepAlive(source);
    }

    /// <summary>gdal_translate.</summary>
    public static void Translate(
        RasterDataset source, string path, IEnumerable<string> arguments, Action<double> progress) =>
        Translate(source.Handle, path, arguments, progress).Finish();

    /// <summary>gdal_translate of a window, to a raster of the source's size that is empty elsewhere.</summary>
    /// <param name="place">Where the copy lies, if not where the source says.</param>
    public static void TranslatePart(
        RasterDataset source,
        Rectangle part,
        RasterGrid? place,
        string path,
        IEnumerable<string> arguments,
        Action<double> progress)
    {
        static string[] Window(Rectangle at) => ["-srcwin", $"{at.X}", $"{at.Y}", $"{at.Width}", $"{at.Height}"];
        var whole = source.Describe().Grid.Bounds with { X = -part.X, Y = -part.Y };
        using var cut = Translate(source.Handle, "", ["-of", "VRT", .. Window(part)], _ => { });
        using var copy =
            Translate(whole == part ? source.Handle : cut, path, [.. arguments, .. Window(whole)], progress);
        if (place?.Transform is { } transform)
        {
            GdalException.Check(RasterApi.GDALSetGeoTransform(copy, transform));
            GdalException.Check(RasterApi.GDALSetProjection(copy, place.Crs ?? ""));
        }

        copy.Finish();
    }

    /// <summary>Burns geometries, which are in the target's coordinates, into its first band in their order.</summary>
    public static void Burn(IReadOnlyList<(byte[] Wkb, double Value)> shapes, GeoTiff target, Action<double> progress)
    {
        using var bridge = new ProgressBridge(progress);
        nint[] geometries = new nint[shapes.Count];
        try
        {
            foreach (var (index, (wkb, _)) in shapes.Index())
            {
                GdalException.Check(VectorApi.OGR_G_CreateFromWkb(wkb, 0, out geometries[index], wkb.Length));
            }

            int status = VectorApi.GDALRasterizeGeometries(
                target.Handle,
                1,
                1,
                shapes.Count,
                geometries,
                0,
                0,
                [.. shapes.Select(shape => shape.Value)],
                null,
                ProgressBridge.Callback,
                bridge.Data);
            bridge.Rethrow();
            GdalException.Check(status);
        }
        finally
        {
            Array.ForEach(geometries, VectorApi.OGR_G_DestroyGeometry);
        }
    }

    private static void Warp(
        DatasetHandle source, GeoTiff target, IEnumerable<string> arguments, Action<double> progress)
    {
        using var bridge = new ProgressBridge(progress);
        nint options = GdalException.NotNull(GDALWarpAppOptionsNew([.. arguments, null], 0));
        GDALWarpAppOptionsSetProgress(options, ProgressBridge.Callback, bridge.Data);
        nint result = GDALWarp(0, target.Handle, 1, source.DangerousGetHandle(), options, 0);
        GDALWarpAppOptionsFree(options);
        GC.KeepAlive(source);
        bridge.Rethrow();
        GdalException.NotNull(result);
    }

    private static DatasetHandle Translate(
        DatasetHandle source, string path, IEnumerable<string> arguments, Action<double> progress)
    {
        using var bridge = new ProgressBridge(progress);
        nint options = GdalException.NotNull(GDALTranslateOptionsNew([.. arguments, null], 0));
        GDALTranslateOptionsSetProgress(options, ProgressBridge.Callback, bridge.Data);
        var result = GDALTranslate(path, source, options, 0);
        GDALTranslateOptionsFree(options);
        try
        {
            bridge.Rethrow();
            return result.OrThrow();
        }
        catch
        {
            result.Dispose();
            throw;
        }
    }
}
