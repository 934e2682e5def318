using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>Finds, loads and sets up GDAL, once per process.</summary>
public static class GdalLibrary
{
    /// <summary>The environment variable that names the library's file.</summary>
    public const string Variable = "CHANGEGRPC_GDAL";

    internal const string Name = "gdal";

    private const int OldestVersion = 3_04_00_00;

    private static readonly Lazy<string> Release = new(Load);

    /// <summary>Settings that the user's environment may override.</summary>
    private static readonly (string Key, string Value)[] Settings =
    [
        // In megabytes. The default is a share of the machine's memory, which a large scene would fill.
        ("GDAL_CACHEMAX", "128"),
        // A truncated JPEG is otherwise padded with grey.
        ("GDAL_ERROR_ON_LIBJPEG_WARNING", "TRUE"),
        ("GDAL_TIFF_INTERNAL_MASK", "YES"),
        ("GDAL_TIFF_OVR_BLOCKSIZE", "256"),
        // A GeoPackage would otherwise hold the time of writing, and equal results would be different files.
        ("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z"),
        // The frame of a picture in a KML file would otherwise be a polygon.
        ("LIBKML_READ_GROUND_OVERLAY", "NO"),
        // A sheet comes as its bare cells, since its header may stand under a title.
        ("OGR_XLSX_HEADERS", "DISABLE"), ("OGR_XLSX_FIELD_TYPES", "STRING"),
        ("OGR_XLS_HEADERS", "DISABLE"), ("OGR_XLS_FIELD_TYPES", "STRING"),
        ("OGR_ODS_HEADERS", "DISABLE"), ("OGR_ODS_FIELD_TYPES", "STRING"),
    ];

    /// <summary>The drivers that a restricted GDAL no longer finds by name, but that we may create with.</summary>
    private static Dictionary<string, nint> unregistered = [];

    /// <summary>GDAL's version, such as 3.6.2.</summary>
    /// <exception cref="DllNotFoundException">There is no usable GDAL; the message says how to get one.</exception>
    public static string Version => Release.Value;

    internal static bool IsRestricted { get; private set; }

    /// <inheritdoc cref="Version"/>
    public static void EnsureLoaded() => _ = Release.Value;

    /// <summary>
    /// Loads GDAL and reads its database of coordinate systems, which a first file would otherwise wait for.
    /// </summary>
    public static void WarmUp() => Crs.Parse("EPSG:32633").Dispose();

    /// <summary>
    /// Has GDAL load with no drivers but those of uploads, and no file systems but the disk and memory.
    /// </summary>
    public static void Restrict()
    {
        if (Release.IsValueCreated)
        {
            throw new InvalidOperationException("GDAL can be restricted only before it is loaded.");
        }

        IsRestricted = true;
    }

    /// <summary>Where GDAL and PROJ look for their databases and grids. Some of these may not exist.</summary>
    public static unsafe List<string> DataFolders()
    {
        EnsureLoaded();
        var folders = Cpl.TakeStrings(DriverApi.OSRGetPROJSearchPaths());
        string? file = Marshal.PtrToStringUTF8(DriverApi.CPLFindFile("gdal", "gdalvrt.xsd"));
        return Path.GetDirectoryName(file) is { Length: > 1 } own ? [.. folders, own] : folders;
    }

    internal static nint Driver(string name)
    {
        EnsureLoaded();
        nint driver = unregistered.TryGetValue(name, out nint kept) ? kept : RasterApi.GDALGetDriverByName(name);
        return driver != 0 ? driver : throw new GdalException($"This GDAL has no {name} driver");
    }

    private static string Load()
    {
        nint library = GdalLocations.Candidates()
            .Select(candidate => NativeLibrary.TryLoad(candidate, out nint loaded) ? loaded : 0)
            .FirstOrDefault(loaded => loaded != 0);
        if (library == 0)
        {
            throw new DllNotFoundException(GdalLocations.Advice());
        }

        NativeLibrary.SetDllImportResolver(typeof(GdalLibrary).Assembly, (name, _, _) => name == Name ? library : 0);
        string release = Marshal.PtrToStringUTF8(RasterApi.GDALVersionInfo("RELEASE_NAME"))!;
        if (int.Parse(Marshal.PtrToStringUTF8(RasterApi.GDALVersionInfo("VERSION_NUM"))!) < OldestVersion)
        {
            throw new DllNotFoundException(
                $"GDAL {release} is too old. Install 3.4 or later, or name one in {Variable}.");
        }

        // Failures become exceptions where they are returned; GDAL is not to print them as well.
        Cpl.CPLSetErrorHandler(NativeLibrary.GetExport(library, "CPLQuietErrorHandler"));
        foreach (var (key, value) in Settings.Where(setting => Cpl.CPLGetConfigOption(setting.Key, 0) == 0))
        {
            Cpl.CPLSetConfigOption(key, value);
        }

        RasterApi.GDALAllRegister();
        if (IsRestricted)
        {
            unregistered = GdalRestriction.Apply();
        }

        return release;
    }
}
