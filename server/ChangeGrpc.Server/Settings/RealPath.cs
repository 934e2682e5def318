namespace ChangeGrpc.Server.Settings;

/// <summary>Paths as the file system resolves them.</summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    /// <summary>The full path with every link in it followed; null if they go round in a circle.</summary>
    public static string? Of(string path) => Follow(Path.GetFullPath(path), 0);

    /// <summary>Whether one real path is another, or lies beneath it.</summary>
    public static bool IsWithin(string path, string folder) =>
        AsFolder(path).StartsWith(AsFolder(folder), StringComparison.Ordinal);

    private static string AsFolder(string path) =>
        Path.EndsInDirectorySeparator(path) ? path : path + Path.DirectorySeparatorChar;

    private static string? Follow(string path, int links)
    {
        if (Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(path)) is not { } parent)
        {
            return path;
        }

        if (links > MostLinks || Follow(parent, links) is not { } folder)
        {
            return null;
        }

        var entry = new FileInfo(Path.Combine(folder, Path.GetFileName(Path.TrimEndingDirectorySeparator(path))));
        return entry.LinkTarget is { } target ? Follow(Path.GetFullPath(target, folder), links + 1) : entry.FullName;
    }
}
