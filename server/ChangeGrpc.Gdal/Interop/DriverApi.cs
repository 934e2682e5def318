using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>GDAL's registries of drivers and of virtual file systems, and the places of its data.</summary>
internal static unsafe partial class DriverApi
{
    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetDriverCount();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDriver(int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALCreateDriver();

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALRegisterDriver(nint driver);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALDeregisterDriver(nint driver);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint* VSIGetFileSystemsPrefixes();

    [LibraryImport(GdalLibrary.Name)]
    public static partial FileSystemCallbacks* VSIAllocFilesystemPluginCallbacksStruct();

    /// <summary>GDAL keeps the prefix's pointer.</summary>
    [LibraryImport(GdalLibrary.Name)]
    public static partial int VSIInstallPluginHandler(nint prefix, FileSystemCallbacks* callbacks);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int CPLHTTPSetFetchCallback(
        delegate* unmanaged<nint, nint, nint, nint, nint, nint, nint, nint> fetch, nint data);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint* OSRGetPROJSearchPaths();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CPLFindFile(string kind, string name);

    /// <summary>The start of VSIFilesystemPluginCallbacksStruct, as far as the one callback that GDAL needs.</summary>
    public struct FileSystemCallbacks
    {
        public nint UserData, Stat, Unlink, Rename, MakeDirectory, RemoveDirectory, ReadDirectory;
        public delegate* unmanaged<nint, nint, nint, nint> Open;
    }
}
