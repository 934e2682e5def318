using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>The files that a dataset is made of: its side-cars, and the sources of a VRT with theirs.</summary>
public static class DatasetFiles
{
    /// <summary>Ends the search in VRTs that name each other by ever longer paths.</summary>
    private const int DeepestNesting = 16;

    /// <summary>The name itself, and every file that GDAL lists for it or for one of those.</summary>
    /// <remarks>A restricted process reads only the file itself, and to list others GDAL would open them.</remarks>
    public static IReadOnlySet<string> Of(string name)
    {
        HashSet<string> found = [name];
        List<string> fresh = GdalLibrary.IsRestricted ? [] : [name];
        for (int depth = 0; depth < DeepestNesting && fresh.Count > 0; depth++)
        {
            fresh = [.. fresh.SelectMany(Listed).Where(found.Add)];
        }

        return found;
    }

    private static unsafe List<string> Listed(string name)
    {
        GdalLibrary.EnsureLoaded();
        List<string> files = [];
        foreach (var kind in (OpenFlags[])[OpenFlags.Raster, OpenFlags.Vector])
        {
            using var dataset = RasterApi.GDALOpenEx(name, kind, null, null, null);
            files.AddRange(dataset.IsInvalid ? [] : Cpl.TakeStrings(RasterApi.GDALGetFileList(dataset)));
        }

        return files;
    }
}
