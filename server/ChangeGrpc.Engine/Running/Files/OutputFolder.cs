using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>The folder that a run's files go to: all of them or none, and over nothing unasked.</summary>
/// <remarks>Files are written in a hidden folder on the same disk, which goes when this is disposed.</remarks>
public sealed class OutputFolder : IDisposable
{
    private readonly string[] names;
    private readonly OverwriteGuard guard;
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
        string[] inputs = [.. operation.Inputs(request).Select(input => input.File.Path).Where(file => file != "")];
        guard = new OverwriteGuard(Location, names, inputs, overwrite)
        {
            Growing = [.. operation.Outputs.Where(each => each.Kind == FileKind.History).Select(each => each.File)],
        };

        // The same is checked again at the end, but the user should not have to wait for a refusal.
        FolderSwap.Recover(Location);
        guard.Displaced([.. operation.FileNamesFor(request)], []);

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

    /// <summary>The names of the files that have been written so far, in their declared order.</summary>
    internal IEnumerable<string> Written => names.Where(name => File.Exists(PathOf(name)));

    /// <summary>Where they are until they are committed.</summary>
    internal string Staging => Path.Combine(hidden, "results");

    /// <summary>Where to write one of the operation's files.</summary>
    public string PathOf(string name) =>
        names.Contains(name)
            ? Path.Combine(Staging, name)
            : throw new InvalidOperationException($"The operation has no file named '{name}'.");

    /// <summary>Whether the operation declares a file of this name.</summary>
    public bool Expects(string name) => names.Contains(name);

    /// <summary>A new path for a working file, which is not kept.</summary>
    public string ScratchPath(string extension) => Path.Combine(hidden, $"{Guid.NewGuid():N}{extension}");

    /// <summary>The working files that there are.</summary>
    internal string[] ScratchFiles() => Directory.GetFiles(hidden);

    /// <summary>Deletes a working file early, unless another node of a cluster on Windows still has it open.</summary>
    internal static void Discard(string scratchFile)
    {
        try
        {
            File.Delete(scratchFile);
        }
        catch (IOException)
        {
            // It goes with the others in the end.
        }
    }

    /// <summary>Puts the files in the folder, in the place of any earlier result.</summary>
    public void Commit()
    {
        if (!Directory.Exists(Location))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Location)!);
            Directory.Move(Staging, Location);
            return;
        }

        using var swap = new FolderSwap(Location);
        var displaced = guard.Displaced([.. Written], new ResultInventory(Staging).InputHashes);
        if (new ResultInventory(Location).Intact.Except(displaced).ToArray() is [_, ..] staying)
        {
            var summary = SummaryJson.Load(Staging)!;
            summary[ResultInventory.EarlierFilesKey] = ResultInventory.Describe(Location, staying);
            SummaryJson.Save(summary, Staging);
        }

        swap.Replace(Staging, displaced);
    }

    public void Dispose()
    {
        if (Directory.Exists(hidden))
        {
            Directory.Delete(hidden, recursive: true);
        }
    }

    private static InvalidInputException Refusal(string message) => new(Reasons.OutputRefused, message);
}
