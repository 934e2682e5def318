using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>The functions of gdal.h and gdal_alg.h for control points and RPCs.</summary>
internal static unsafe partial class PlacementApi
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetGCPCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial Gcp* GDALGetGCPs(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetGCPSpatialRef(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetGCPs(DatasetHandle dataset, int count, ReadOnlySpan<Gcp> points, string wkt);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetMetadata(DatasetHandle dataset, string?[] items, string domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALCreateGenImgProjTransformer2(DatasetHandle source, nint target, string?[] options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGenImgProjTransform(
        nint transformer, int backwards, int count, Span<double> x, Span<double> y, Span<double> z, Span<int> placed);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALDestroyGenImgProjTransformer(nint transformer);

    /// <summary>GDAL_GCP.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct Gcp(nint Id, nint Info, double Column, double Row, double X, double Y, double Z);
}
