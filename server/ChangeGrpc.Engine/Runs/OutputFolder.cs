using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Runs;

/// <summary>The folder that a run's files go to: all of them or none, and over nothing unasked.</summary>
/// <remarks>Files are written in a hidden folder on the same disk, which goes when this is disposed.</remarks>
public sealed class OutputFolder : IDisposable
{
    /// <summary>
    /// What GDAL, SQLite and QGIS keep beside a file. Left from an earlier result, they would spoil the new one.
    /// </summary>
    private static readonly string[] SideCars = [".aux.xml", ".ovr", "-wal", "-shm"];

    private readonly string[] names;
    private readonly bool overwrite;
    private readonly string hidden;

    /// <exception cref="InvalidInputException">
    /// The folder cannot be written to, or something in it would be lost.
    /// </exception>
    public OutputFolder(string path, IMessage request, bool overwrite)
    {
        var operation = OperationDeclaration.Of(request);
        Location = path.Length > 0
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))
            : throw Refusal("No output folder was named.");
        names = [.. operation.FileNames];
        this.overwrite = overwrite;
        var inputs = operation.Inputs(request)
            .Where(input => input.File.Path.Length > 0)
            .Select(input => Path.GetFullPath(input.File.Path));
        if (inputs.Intersect(names.Select(Final)).FirstOrDefault() is { } both)
        {
            throw Refusal($"'{both}' is an input, and the results would replace it. Choose another output folder.");
        }

        RefuseToOverwrite();
        string existing = Location;
        while (!Path.Exists(existing) && Path.GetDirectoryName(existing) is { } parent)
        {
            existing = parent;
        }

        hidden = Path.Combine(existing, $".changegrpc-{Guid.NewGuid():N}");
        try
        {
            Directory.CreateDirectory(Staging);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string cause = File.Exists(existing) ? $"'{existing}' is a file" : $"'{existing}' cannot be written to";
            throw Refusal($"The results cannot go to '{Location}': {cause}.");
        }
    }

    /// <summary>The folder's full path.</summary>
    public string Location { get; }

    private string Staging => Path.Combine(hidden, "results");

    /// <summary>Where to write one of the operation's files.</summary>
    public string PathOf(string name) =>
        names.Contains(name)
            ? Path.Combine(Staging, name)
            : throw new InvalidOperationException($"The operation has no file named '{name}'.");

    /// <summary>Whether the operation declares a file of this name.</summary>
    public bool Expects(string name) => names.Contains(name);

    /// <summary>A new path for a working file, which is not kept.</summary>
    public string ScratchPath(string extension) => Path.Combine(hidden, $"{Guid.NewGuid():N}{extension}");

    /// <summary>
    /// Moves the files into the folder, summary last, and removes what is left of an earlier result.
    /// </summary>
    public void Commit()
    {
        if (!Directory.Exists(Location))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Location)!);
            Directory.Move(Staging, Location);
            return;
        }

        RefuseToOverwrite();
        foreach (string name in names)
        {
            Array.ForEach(SideCars, suffix => File.Delete(Final(name + suffix)));
            if (File.Exists(PathOf(name)))
            {
                File.Move(PathOf(name), Final(name), overwrite: true);
            }
            else
            {
                File.Delete(Final(name));
            }
        }
    }

    public void Dispose()
    {
        if (Directory.Exists(hidden))
        {
            Directory.Delete(hidden, recursive: true);
        }
    }

    private string Final(string name) => Path.Combine(Location, name);

    private void RefuseToOverwrite()
    {
        if (names.Select(Final).FirstOrDefault(overwrite ? Directory.Exists : Path.Exists) is { } taken)
        {
            throw Refusal(
                $"'{taken}' exists. Choose another output folder{(overwrite ? "" : ", or pass --overwrite")}.");
        }
    }

    private static InvalidInputException Refusal(string message) => new(Reasons.OutputRefused, message);
}
