namespace ChangeGrpc.Gdal;

/// <summary>Where GDAL's library may be, best first.</summary>
internal static class GdalLocations
{
    /// <summary>GDAL 3.4 is libgdal.so.30, and each minor release adds one.</summary>
    private const int OldestAbi = 30;
    private const int NewestAbi = 49;

    private static string? Chosen => Variable(GdalLibrary.Variable);

    public static IEnumerable<string> Candidates() => Chosen is { } chosen ? [chosen] : Installed();

    public static string Advice()
    {
        if (Chosen is { } chosen)
        {
            return $"{GdalLibrary.Variable} names '{chosen}', which cannot be loaded as GDAL's library.";
        }

        string remedy = OperatingSystem.IsWindows() ? "install QGIS or OSGeo4W"
            : OperatingSystem.IsMacOS() ? "install QGIS, or run 'brew install gdal'"
            : "run 'sudo apt-get install gdal-bin', or your system's equivalent";
        return $"GDAL 3.4 or later was not found: {remedy}, or set {GdalLibrary.Variable} to its library file.";
    }

    private static IEnumerable<string> Installed()
    {
        string? conda = Variable("CONDA_PREFIX");
        if (OperatingSystem.IsWindows())
        {
            string programs = Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles);
            string?[] roots = [Variable("OSGEO4W_ROOT"), .. Entries(programs, "QGIS*"), @"C:\OSGeo4W"];
            return roots.SelectMany(root => Entries(Under(root, "bin"), "gdal3*.dll"))
                .Concat(Entries(Under(conda, @"Library\bin"), "gdal.dll"));
        }

        if (OperatingSystem.IsMacOS())
        {
            var applications = Entries("/Applications", "QGIS*.app");
            string?[] folders =
            [
                "/opt/homebrew/lib", "/usr/local/lib", Under(conda, "lib"),
                .. applications.Select(application => Under(application, "Contents/MacOS/lib")),
                .. applications.Select(application => Under(application, "Contents/Frameworks")),
            ];
            return folders.SelectMany(folder => Entries(folder, "libgdal*.dylib"));
        }

        return Enumerable.Range(OldestAbi, NewestAbi - OldestAbi + 1).Reverse().Select(abi => $"libgdal.so.{abi}")
            .Append("libgdal.so")
            .Concat(Entries(Under(conda, "lib"), "libgdal.so*"));
    }

    private static string[] Entries(string? folder, string pattern) =>
        Directory.Exists(folder) ? [.. Directory.GetFileSystemEntries(folder, pattern).OrderDescending()] : [];

    private static string? Under(string? root, string folder) => root is null ? null : Path.Combine(root, folder);

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
