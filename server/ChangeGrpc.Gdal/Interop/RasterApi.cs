using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>The functions of gdal.h that we use. Bands, drivers and strings belong to GDAL.</summary>
internal static unsafe partial class RasterApi
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALAllRegister();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALVersionInfo(string request);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetDriverByName(string name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDatasetDriver(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDescription(nint owner);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void GDALSetDescription(nint owner, string description);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadataItem(DatasetHandle dataset, string name, string domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadata(DatasetHandle dataset, string domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CSLFetchNameValue(nint items, string name);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALOpenEx(
        string path, OpenFlags flags, string?[]? drivers, string?[]? options, string?[]? siblings);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALCreate(
        nint driver, string path, int width, int height, int bands, PixelType type, string?[]? options);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALCreateCopy(
        nint driver, string path, DatasetHandle source, int strict, string?[]? options, nint progress, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALClose(nint dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint* GDALGetFileList(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterXSize(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterYSize(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetGeoTransform(DatasetHandle dataset, out Affine transform);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetGeoTransform(DatasetHandle dataset, in Affine transform);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetSpatialRef(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetProjection(DatasetHandle dataset, string wkt);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterBand(DatasetHandle dataset, int number);

    [LibraryImport(GdalLibrary.Name)]
    public static partial PixelType GDALGetRasterDataType(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDataTypeIsComplex(PixelType type);

    [LibraryImport(GdalLibrary.Name)]
    public static partial BandColor GDALGetRasterColorInterpretation(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterNoDataValue(nint band, out int isSet);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterNoDataValue(nint band, double value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetMaskFlags(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALGetBlockSize(nint band, out int width, out int height);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetMaskBand(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterColorTable(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterColorTable(nint band, nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALCreateColorTable(int interpretation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALDestroyColorTable(nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetColorEntryCount(nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial short* GDALGetColorEntry(nint table, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALSetColorEntry(nint table, int index, ReadOnlySpan<short> entry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALRasterIOEx(
        nint band, int write, int x, int y, int width, int height, void* buffer, int bufferWidth, int bufferHeight,
        PixelType type, long pixelSpace, long lineSpace, nint extra);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALWriteBlock(nint band, int column, int row, void* pixels);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALBuildOverviews(
        DatasetHandle dataset, string resampling, int count, ReadOnlySpan<int> factors, int bands, nint bandList,
        nint progress, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetOverview(nint band, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadataItem(nint band, string name, string domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetMetadataItem(nint band, string name, string value, string domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetMetadataItem(DatasetHandle dataset, string name, string value, string domain);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterUnitType(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterScale(nint band, nint isSet);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterOffset(nint band, nint isSet);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetDataTypeSizeBytes(PixelType type);
}
