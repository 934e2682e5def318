using System.Runtime.InteropServices;

namespace ChangeGrpc.Server.Workers;

/// <summary>
/// All of the data folder that a job's worker, and those that work its tiles, can reach. A worker's confinement is
/// fixed when it starts, so each job's files are brought here and taken away again.
/// </summary>
internal sealed partial record WorkerFolder(string Root)
{
    /// <summary>The uploads that its job names, which it may only read.</summary>
    public string Inputs => Path.Combine(Root, "inputs");

    /// <summary>What its job writes.</summary>
    public string Outputs => Path.Combine(Root, "outputs");

    /// <summary>Libraries' temporary files and compiled kernels, which stay from job to job.</summary>
    public string Cache => Path.Combine(Root, "cache");

    /// <summary>Holds a folder with the finished tiles of its job, in a cluster.</summary>
    public string Tiles => Path.Combine(Root, "tiles");

    /// <summary>Names the job whose tiles those are. No worker can write it to claim another's.</summary>
    public string JobFile => Path.Combine(Root, "job");

    public IEnumerable<PathRule> Rules =>
    [
        new(PathAccess.Read, Inputs),
        new(PathAccess.Write, Outputs),
        new(PathAccess.Write, Tiles),
        new(PathAccess.Write, Cache),
    ];

    /// <summary>The bytes that its job has written.</summary>
    public long OutputBytes => new DirectoryInfo(Outputs)
        .EnumerateFiles("*", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = default })
        .Sum(file => file.Exists ? file.Length : 0);

    public static WorkerFolder CreateIn(string parent)
    {
        var folder = new WorkerFolder(Path.Combine(parent, $"{Guid.NewGuid():N}"));
        folder.Rules.ToList().ForEach(rule => Directory.CreateDirectory(rule.Path));
        return folder;
    }

    /// <summary>Brings a file among the inputs, as a hard link if the file system has them. Gives its path.</summary>
    public string Admit(string file)
    {
        string path = Path.Combine(Inputs, Path.GetFileName(file));
        if (HardLink(file, path) != 0)
        {
            File.Copy(file, path);
        }

        return path;
    }

    /// <summary>Removes a job's files, and tells whether all are gone.</summary>
    public bool TryClear() => TryRemove(() =>
    {
        string[] written = [Outputs, Tiles];
        Array.ForEach([JobFile, .. written.Append(Inputs).SelectMany(Directory.GetFiles)], File.Delete);
        Array.ForEach([.. written.SelectMany(Directory.GetDirectories)], path => Directory.Delete(path, true));
    });

    /// <summary>Removes the folder. What stays of it goes when the server next starts.</summary>
    public void Delete() => TryRemove(() => Directory.Delete(Root, recursive: true));

    /// <summary>A worker that is just ending, or has a tile of a cancelled job, may still write here.</summary>
    private static bool TryRemove(Action remove)
    {
        try
        {
            remove();
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int HardLink(string existing, string added);
}
