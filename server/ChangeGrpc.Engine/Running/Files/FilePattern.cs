namespace ChangeGrpc.Engine.Running.Files;

/// <summary>A path with * or ? in any of its parts, which the shell did not expand.</summary>
internal static class FilePattern
{
    private static readonly EnumerationOptions Plain = new() { MatchType = MatchType.Simple };

    /// <summary>Addresses and GDAL's names of datasets may hold those signs too.</summary>
    public static bool Is(string path) =>
        path.AsSpan().ContainsAny('*', '?') && !Path.Exists(path) && !path.Contains("://")
        && !path.StartsWith("/vsi", StringComparison.Ordinal);

    /// <summary>The files and folders that match. A part that is ** stands for any folders.</summary>
    public static string[] Expand(string pattern)
    {
        string full = Path.GetFullPath(pattern);
        string root = Path.GetPathRoot(full)!;
        IEnumerable<string> found = [root];
        foreach (string part in full[root.Length..].Split(Path.DirectorySeparatorChar).Where(part => part != ""))
        {
            found = found.Where(Directory.Exists).SelectMany(folder => Step(folder, part));
        }

        return [.. found.Where(Path.Exists).Distinct()];
    }

    private static IEnumerable<string> Step(string folder, string part) =>
        part == "**" ? Directory.EnumerateDirectories(folder, "*", Deep()).Prepend(folder)
        : part.AsSpan().ContainsAny('*', '?') ? Directory.EnumerateFileSystemEntries(folder, part, Plain)
        : [Path.Combine(folder, part)];

    private static EnumerationOptions Deep() => new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
    };
}
