using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.DriverApi;
using static ChangeGrpc.Gdal.Interop.RasterApi;

namespace ChangeGrpc.Gdal;

/// <summary>Takes from this process's GDAL, for good, all that work on uploads does not need.</summary>
/// <remarks>
/// A list of allowed drivers holds only for the call that it is passed to, and not for what GDAL goes on to open.
/// </remarks>
internal static unsafe class GdalRestriction
{
    /// <summary>A GeoPackage's tiles may be in this format, as in PNG or JPEG.</summary>
    private const string TileDriver = "WEBP";

    private const string MemoryFiles = "/vsimem/";

    /// <summary>GDAL leaves this second spelling of /vsicurl/ out of its list of file systems.</summary>
    private const string UnlistedFiles = "/vsicurl?";

    /// <summary>The engine makes such datasets in memory. Opened by name, they reach any file or address.</summary>
    private static readonly string[] CreateOnlyDrivers = ["MEM", "VRT"];

    /// <returns>The drivers that still create datasets, though GDAL no longer finds them.</returns>
    public static Dictionary<string, nint> Apply()
    {
        var createOnly = CreateOnlyDrivers.ToDictionary(name => name, GDALGetDriverByName);
        foreach (nint driver in Enumerable.Range(0, GDALGetDriverCount()).Select(GDALGetDriver).ToList())
        {
            string name = Marshal.PtrToStringUTF8(GDALGetDescription(driver))!;
            if (name != TileDriver && !DataFile.UploadDrivers.Contains(name))
            {
                GDALDeregisterDriver(driver);
            }
        }

        Array.ForEach(CreateOnlyDrivers, RegisterPlaceholder);
        RemoveFileSystems();
        _ = CPLHTTPSetFetchCallback(&RefuseFetch, 0);
        return createOnly;
    }

    /// <summary>Answers with a CPLHTTPResult that is empty but for its first field, a failing status.</summary>
    [UnmanagedCallersOnly]
    public static nint RefuseFetch(nint url, nint options, nint progress, nint a, nint write, nint b, nint data)
    {
        nint result = Cpl.VSICalloc(1, 256);
        Marshal.WriteInt32(result, 1);
        return result;
    }

    /// <summary>
    /// Holds a name with a driver that opens nothing. GDAL would otherwise register the real one again when it next
    /// makes such a dataset, and gdal_translate looks for the name.
    /// </summary>
    private static void RegisterPlaceholder(string name)
    {
        nint placeholder = GDALCreateDriver();
        GDALSetDescription(placeholder, name);
        GdalException.Check(GDALSetMetadataItem(placeholder, "DCAP_RASTER", "YES", ""));
        GdalException.Check(GDALSetMetadataItem(placeholder, "DCAP_CREATE", "YES", ""));
        _ = GDALRegisterDriver(placeholder);
    }

    /// <summary>Puts a file system that can do nothing in the place of each, be it a network or an archive.</summary>
    private static void RemoveFileSystems()
    {
        var nothing = VSIAllocFilesystemPluginCallbacksStruct();
        nothing->Open = &RefuseOpen;
        var prefixes = Cpl.TakeStrings(VSIGetFileSystemsPrefixes());
        foreach (string prefix in prefixes.Append(UnlistedFiles).Except([MemoryFiles]))
        {
            GdalException.Check(VSIInstallPluginHandler(Marshal.StringToCoTaskMemUTF8(prefix), nothing));
        }
    }

    [UnmanagedCallersOnly]
    private static nint RefuseOpen(nint data, nint path, nint access) => 0;
}
