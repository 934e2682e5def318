using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>A file for GDAL to read.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Trusted">
/// False for an upload, which opens only with <see cref="UploadDrivers"/>, with no side-car files and no network.
/// </param>
public sealed record DataFile(string Path, string Name, bool Trusted)
{
    /// <summary>The drivers of formats that are whole in one file.</summary>
    public static IReadOnlyList<string> UploadDrivers { get; } =
        ["GTiff", "PNG", "JPEG", "JP2OpenJPEG", "GPKG", "GeoJSON", "FlatGeobuf"];

    internal unsafe DatasetHandle Open(OpenFlags kind)
    {
        GdalLibrary.EnsureLoaded();
        Cpl.CPLErrorReset();
        if (Trusted)
        {
            return RasterApi.GDALOpenEx(Path, kind | OpenFlags.VerboseError, null, null, null).OrThrow();
        }

        // A GeoJSON file can name its CRS by a URL, which GDAL would fetch.
        _ = Cpl.CPLHTTPPushFetchCallback(&RefuseFetch, 0);
        try
        {
            string?[] siblings = [System.IO.Path.GetFileName(Path), null];
            return RasterApi.GDALOpenEx(Path, kind | OpenFlags.VerboseError, [.. UploadDrivers, null], null, siblings)
                .OrThrow();
        }
        finally
        {
            _ = Cpl.CPLHTTPPopFetchCallback();
        }
    }

    /// <summary>Answers with a CPLHTTPResult that is empty but for its first field, a failing status.</summary>
    [UnmanagedCallersOnly]
    private static nint RefuseFetch(nint url, nint options, nint progress, nint a, nint write, nint b, nint data)
    {
        nint result = Cpl.VSICalloc(1, 256);
        Marshal.WriteInt32(result, 1);
        return result;
    }
}
