using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>Decides which files of a folder a new result may take the place of.</summary>
/// <remarks>The Python client keeps the same rules, in <c>core/overwrite.py</c>, and one test holds both.</remarks>
/// <param name="declared">The name of every file that the operation may write.</param>
/// <param name="inputs">The datasets that the result is made from, as GDAL opens them.</param>
internal sealed class OverwriteGuard(
    string folder, IReadOnlyList<string> declared, IReadOnlyList<string> inputs, bool overwrite)
{
    /// <summary>
    /// What GDAL, SQLite and QGIS keep beside a file. Left from an earlier result, they would spoil the new one.
    /// </summary>
    private static readonly string[] SideCars = [".aux.xml", ".ovr", "-wal", "-shm"];

    private readonly Lazy<HashSet<FileIdentity>> inputFiles =
        new(() => [.. inputs.SelectMany(FilesOf).Select(FileIdentity.Of).OfType<FileIdentity>()]);

    /// <summary>Files that may replace the input that they were made from, since they hold all of it.</summary>
    public IReadOnlyList<string> Growing { get; init; } = [];

    /// <summary>The files that must go for some new ones: those of their names, and the rest of the old set.</summary>
    /// <param name="inputHashes">Tell the inputs where their places on this machine are not all known.</param>
    /// <exception cref="InvalidInputException">Something would be lost.</exception>
    public IReadOnlyList<string> Displaced(IReadOnlyCollection<string> written, IReadOnlyList<string> inputHashes)
    {
        var earlier = new ResultInventory(folder);
        bool byHash = inputHashes.Count > 0 && (inputs.Count == 0 || !inputs.All(Path.Exists));
        bool IsInput(string name) => File.Exists(Place(name)) && !Growing.Any(name.StartsWith)
            && ((FileIdentity.Of(Place(name)) is { } identity && inputFiles.Value.Contains(identity))
                || (byHash && inputHashes.Contains(FileHash.Of(Place(name), default))));

        if (written.SelectMany(Present).FirstOrDefault(IsInput) is { } input)
        {
            throw Refusal(input, "is an input, and the results would replace it. Choose another output folder");
        }

        foreach (string name in written)
        {
            if (Present(name).FirstOrDefault() is { } taken && Objection(name, taken, earlier) is { } objection)
            {
                throw Refusal(taken, objection);
            }
        }

        var stale = declared.Except(written).Where(name => earlier.IsIntact(name) && !Present(name).Any(IsInput));
        return [.. written.Concat(stale).SelectMany(Present)];
    }

    /// <summary>Folders below an input that hold a result are never read, so its own files are enough.</summary>
    private static IEnumerable<string> FilesOf(string input) =>
        FilePattern.Is(input) ? FilePattern.Expand(input).SelectMany(FilesOf)
        : Directory.Exists(input) ? Directory.EnumerateFiles(input)
        : input.Contains("://") && !input.StartsWith("/vsi", StringComparison.Ordinal) ? []
        : DatasetFiles.Of(input);

    private string? Objection(string name, string taken, ResultInventory earlier) =>
        !earlier.Lists(name) || Present(name).Select(Place).Any(Directory.Exists)
            ? "exists, and is no part of an earlier result. Move it away, or choose another output folder"
        : taken == name && !earlier.IsIntact(name)
            ? "is no longer the file that the earlier run wrote. Move it away, or choose another output folder"
        : overwrite ? null
        : "exists. Choose another output folder, or pass --overwrite";

    /// <summary>A file and its side-cars, as far as they are there.</summary>
    private IEnumerable<string> Present(string name) =>
        SideCars.Select(suffix => name + suffix).Prepend(name).Where(file => Path.Exists(Place(file)));

    private string Place(string name) => Path.Combine(folder, name);

    private InvalidInputException Refusal(string name, string problem) =>
        new(Reasons.OutputRefused, $"'{Place(name)}' {problem}.");
}
