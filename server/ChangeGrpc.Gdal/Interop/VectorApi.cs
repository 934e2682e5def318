using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>The functions of ogr_api.h that we use. Layers, definitions and strings belong to GDAL.</summary>
internal static unsafe partial class VectorApi
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetGetLayerCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALDatasetGetLayer(DatasetHandle dataset, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALDatasetCreateLayer(
        DatasetHandle dataset, string name, nint crs, int geometry, string?[]? options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetStartTransaction(DatasetHandle dataset, int force);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetCommitTransaction(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetName(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_GetGeomType(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetLayerDefn(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_CreateField(nint layer, nint field, int approximate);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_CreateFeature(nint layer, nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_FD_GetFieldCount(nint definition);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_FD_GetFieldDefn(nint definition, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OGR_Fld_Create(string name, FieldKind kind);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_Fld_GetNameRef(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial FieldKind OGR_Fld_GetType(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_Fld_Destroy(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_Create(nint definition);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_Destroy(nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_SetFieldInteger64(nint feature, int index, long value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_SetFieldDouble(nint feature, int index, double value);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void OGR_F_SetFieldString(nint feature, int index, string value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_F_SetGeometryDirectly(nint feature, nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_CreateFromWkb(ReadOnlySpan<byte> wkb, nint crs, out nint geometry, int length);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetSpatialRef(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_L_ResetReading(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetNextFeature(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_F_IsFieldSetAndNotNull(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial byte* OGR_F_GetFieldAsString(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_StealGeometry(nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_G_DestroyGeometry(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_G_FlattenTo2D(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_IsEmpty(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_G_GetLinearGeometry(nint geometry, double degreesPerStep, nint options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_HasCurveGeometry(nint geometry, int onlyIfBent);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_G_ForceToMultiPolygon(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_GetGeometryType(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_G_CloseRings(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_CreateFromWkt(byte** text, nint crs, out nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OGR_F_GetFieldAsDouble(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_F_SetFromWithMap(nint feature, nint source, int forgiving, ReadOnlySpan<int> map);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint* VSIReadDirRecursive(string path);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_GetGeometryRef(nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial byte* OGR_G_GetGeometryName(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_ExportToWkt(nint geometry, out byte* text);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_WkbSize(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_ExportToWkb(nint geometry, int littleEndian, Span<byte> wkb);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALRasterizeGeometries(
        DatasetHandle target,
        int bands,
        in int bandList,
        int count,
        ReadOnlySpan<nint> geometries,
        nint transformer,
        nint transformerData,
        ReadOnlySpan<double> values,
        string?[]? options,
        delegate* unmanaged<double, nint, nint, int> progress,
        nint data);
}
