using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>The functions of gdal_utils.h that we use: GDAL's command-line programs as a library.</summary>
internal static unsafe partial class UtilityApi
{
    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALWarpAppOptionsNew(string?[] arguments, nint binary);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALWarpAppOptionsSetProgress(
        nint options, delegate* unmanaged<double, nint, nint, int> progress, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALWarpAppOptionsFree(nint options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALWarp(
        nint path, DatasetHandle target, int count, in nint sources, nint options, nint usageError);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALTranslateOptionsNew(string?[] arguments, nint binary);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALTranslateOptionsSetProgress(
        nint options, delegate* unmanaged<double, nint, nint, int> progress, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALTranslateOptionsFree(nint options);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALTranslate(
        string path, DatasetHandle source, nint options, nint usageError);
}
