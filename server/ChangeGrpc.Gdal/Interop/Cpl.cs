using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>GDAL's portability layer: errors, settings and memory. Returned strings belong to GDAL.</summary>
internal static unsafe partial class Cpl
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial void CPLSetErrorHandler(nint handler);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void CPLErrorReset();

    [LibraryImport(GdalLibrary.Name)]
    public static partial int CPLGetLastErrorType();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint CPLGetLastErrorMsg();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CPLGetConfigOption(string key, nint fallback);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void CPLSetConfigOption(string key, string value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int CPLHTTPPushFetchCallback(
        delegate* unmanaged<nint, nint, nint, nint, nint, nint, nint, nint> fetch, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int CPLHTTPPopFetchCallback();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint VSICalloc(nuint count, nuint size);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void VSIFree(nint memory);

    [LibraryImport(GdalLibrary.Name)]
    private static partial void CSLDestroy(nint* strings);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* VSIGetMemFileBuffer(string path, out long length, int takeOver);

    /// <summary>Copies and frees a list of strings that ends with a null pointer.</summary>
    public static List<string> TakeStrings(nint* list)
    {
        List<string> strings = [];
        for (nint* entry = list; entry != null && *entry != 0; entry++)
        {
            strings.Add(Marshal.PtrToStringUTF8(*entry)!);
        }

        CSLDestroy(list);
        return strings;
    }
}
