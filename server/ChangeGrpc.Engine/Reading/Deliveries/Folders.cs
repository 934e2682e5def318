using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>Deliveries that lie unpacked on the user's own machine.</summary>
internal static class Folders
{
    /// <summary>No product is deeper, and links may go round in a circle.</summary>
    private const int Deepest = 8;

    /// <summary>What systems leave in folders and archives.</summary>
    public static bool IsLitter(string name) => name is ['.', ..] or "__MACOSX";

    public static Delivery OfFolder(DataFile folder)
    {
        var delivery = new Delivery(folder.Name) { Follow = FollowFrom(folder.Path) };
        AddFolder(delivery, folder.Path, "", Deepest);
        return delivery;
    }

    /// <summary>The files around a metadata file. Only Sentinel-2 keeps its rasters in folders below that.</summary>
    public static Delivery Around(DataFile metadata)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(metadata.Path))!;
        var delivery = new Delivery(metadata.Name)
        {
            Entry = Path.GetFileName(metadata.Path),
            Follow = FollowFrom(folder),
        };
        AddFolder(delivery, folder, "", Directory.Exists(Path.Combine(folder, "GRANULE")) ? Deepest : 0);
        return delivery;
    }

    public static Delivery OfPattern(DataFile pattern)
    {
        string[] found = FilePattern.Expand(pattern.Path);
        if (found.Length == 0)
        {
            throw new InvalidInputException(Reasons.FileMissing, $"No file matches '{pattern.Path}'.");
        }

        string full = Path.GetFullPath(pattern.Path);
        string top = Path.GetDirectoryName(full[..(full.AsSpan().IndexOfAny('*', '?') + 1)])!;
        var delivery = new Delivery(pattern.Name) { Follow = FollowFrom(top) };
        foreach (string path in found)
        {
            string member = Path.GetRelativePath(top, path).Replace(Path.DirectorySeparatorChar, '/');
            if (Directory.Exists(path))
            {
                AddFolder(delivery, path, $"{member}/", Deepest);
            }
            else
            {
                delivery.Add(member, () => Local(path));
            }
        }

        return delivery;
    }

    private static void AddFolder(Delivery delivery, string folder, string prefix, int depth)
    {
        foreach (var entry in new DirectoryInfo(folder).EnumerateFileSystemInfos().Where(each => !IsLitter(each.Name)))
        {
            if (entry is FileInfo)
            {
                delivery.Add(prefix + entry.Name, () => Local(entry.FullName));
            }
            else if (depth > 0 && !File.Exists(Path.Combine(entry.FullName, OperationDeclaration.SummaryFile)))
            {
                // A folder with a summary holds results of ours, which are no sheets.
                AddFolder(delivery, entry.FullName, $"{prefix}{entry.Name}/", depth - 1);
            }
        }
    }

    private static DataFile Local(string path) => new(path, Path.GetFileName(path), Trusted: true);

    private static Func<string, string, DataFile?> FollowFrom(string top) => (member, address) =>
        Uri.TryCreate(new Uri(Path.GetFullPath(member, Path.GetFullPath(top))), address, out var target)
            ? target is { IsFile: true, IsUnc: false } && File.Exists(target.LocalPath)
                ? Local(target.LocalPath) with { Trusted = false }
                : WebItems.Raster(target)
            : null;
}
