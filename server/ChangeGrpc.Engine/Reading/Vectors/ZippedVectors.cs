using System.IO.Compression;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>The vector files in a ZIP archive. They are read in place, so no entry is ever written anywhere.</summary>
internal static class ZippedVectors
{
    private const int MostEntries = 10_000;
    private const long LargestUnpacked = 4L << 30;

    /// <summary>Of one layer that was packed in several formats, the earliest here is read.</summary>
    private static readonly string[] Formats =
        [".shp", ".gpkg", ".gdb", ".fgb", ".geojson", ".json", ".tab", ".mif", ".kml", ".kmz"];

    /// <summary>GDAL goes by content, and some of its other formats can name files outside the archive.</summary>
    private static readonly string[] Drivers =
        ["ESRI Shapefile", "GPKG", "OpenFileGDB", "FlatGeobuf", "GeoJSON", "MapInfo File", "LIBKML", "KML"];

    private static readonly string[] Rasters =
        [".tif", ".tiff", ".jp2", ".img", ".nc", ".hdf", ".h5", ".hdr", ".ntf", ".asc", ".pgw", ".jgw", ".wld"];

    private static readonly string[] Archives = [".zip", ".kmz", ".xlsx", ".xlsm", ".ods"];

    /// <summary>The entries to read, in order of their names. Formats that are ZIPs within are only checked.</summary>
    /// <returns>Null for an archive of imagery, and none for a file that is no archive of vector files.</returns>
    public static List<string>? Members(DataFile file)
    {
        string extension = Extension(file.Path);
        if (!file.Trusted || !Archives.Contains(extension) || !File.Exists(file.Path))
        {
            return [];
        }

        var entries = Entries(file);
        if (extension == ".zip" && entries.Any(entry => Rasters.Contains(Extension(entry.Name))))
        {
            return null;
        }

        if (entries.Count > MostEntries || entries.Sum(entry => (double)entry.Size) > LargestUnpacked)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"'{file.Name}' has more than {MostEntries:N0} entries, "
                + $"or more than {LargestUnpacked >> 30} GB when unpacked.");
        }

        return extension == ".zip" ? Choose(file) : [];
    }

    /// <returns>Null for JSON that is not GeoJSON.</returns>
    public static VectorDataset? Open(DataFile file, string member)
    {
        try
        {
            return VectorDataset.OpenZipped(file.Path, member, Drivers);
        }
        catch (GdalException failure)
        {
            string advice = Extension(member) == ".shp" ? " A Shapefile needs its .shx and .dbf files beside it." : "";
            return Extension(member) == ".json" ? null : throw new InvalidInputException(
                Reasons.FileUnreadable,
                $"'{member}' in '{file.Name}' cannot be opened: "
                + $"{failure.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ')}.{advice}");
        }
    }

    private static List<string> Choose(DataFile file)
    {
        // A file geodatabase is a folder.
        var names = VectorDataset.ListZipped(file.Path)
            .FindAll(name => !name.Split('/').Any(IsLitter) && name.EndsWith('/') == IsGeodatabase(name))
            .ConvertAll(name => name.TrimEnd('/'));
        List<string> members =
        [
            .. names.Where(name => Formats.Contains(Extension(name)))
                .GroupBy(name => Path.ChangeExtension(name, null))
                .Select(twins => twins.MinBy(name => Array.IndexOf(Formats, Extension(name)))!)
                .Order(StringComparer.Ordinal),
        ];
        return members.Count == 0 && names.Find(name => Extension(name) == ".shx") is { } index
            ? throw new InvalidInputException(
                Reasons.FileUnreadable, $"'{file.Name}' holds '{index}', but not the .shp file that it belongs to.")
            : members;
    }

    private static List<(string Name, long Size)> Entries(DataFile file)
    {
        try
        {
            using var archive = ZipFile.OpenRead(file.Path);
            return [.. archive.Entries.Select(entry => (entry.FullName, entry.Length))];
        }
        catch (InvalidDataException)
        {
            // People also rename plain KML to .kmz, and text to .xlsx. GDAL says what is wrong with those.
            return Extension(file.Path) != ".zip" ? [] : throw new InvalidInputException(
                Reasons.FileUnreadable, $"'{file.Name}' is truncated or damaged: it is not a whole ZIP archive.");
        }
    }

    private static bool IsGeodatabase(string name) => Extension(name.TrimEnd('/')) == ".gdb";

    private static bool IsLitter(string name) => name == "__MACOSX" || name.StartsWith('.');

    private static string Extension(string name) => Path.GetExtension(name).ToLowerInvariant();
}
