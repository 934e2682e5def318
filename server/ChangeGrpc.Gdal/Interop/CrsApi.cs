using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>The functions of ogr_srs_api.h that we use.</summary>
internal static unsafe partial class CrsApi
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial CrsHandle OSRNewSpatialReference(nint wkt);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRSetFromUserInput(CrsHandle crs, string definition);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRImportFromESRI(CrsHandle crs, string?[] lines);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OSRRelease(nint crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OSRSetAxisMappingStrategy(CrsHandle crs, int strategy);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRExportToWktEx(nint crs, out nint wkt, string?[]? options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OSRGetName(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsSame(CrsHandle one, CrsHandle other);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsLocal(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsGeographic(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OSRGetLinearUnits(CrsHandle crs, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsCompound(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial double OSRGetTargetLinearUnits(CrsHandle crs, string target, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRDemoteTo2D(CrsHandle crs, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OSRGetAngularUnits(CrsHandle crs, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OSRGetSemiMajor(CrsHandle crs, nint error);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OSRGetSemiMinor(CrsHandle crs, nint error);

    [LibraryImport(GdalLibrary.Name)]
    public static partial CrsHandle OSRCloneGeogCS(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OCTNewCoordinateTransformation(CrsHandle source, CrsHandle target);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OCTDestroyCoordinateTransformation(nint transformation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OCTTransformEx(
        nint transformation, int count, Span<double> x, Span<double> y, nint z, Span<int> succeeded);
}
