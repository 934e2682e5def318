using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;

namespace ChangeGrpc.Server.Files;

/// <summary>A server's data folder, which one lone server, or the nodes of one cluster, hold at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private const string Format = "ChangeGrpc data folder, format 1";
    private const string FormatFile = "format";

    private readonly FileStream held;

    public DataFolder(ServerSettings settings)
    {
        string root = Path.GetFullPath(settings.DataDirectory);
        held = Take(root, shared: settings.Cluster is not null);
        Users = Directory.CreateDirectory(Path.Combine(root, "users")).FullName;
        Work = Directory.CreateDirectory(Path.Combine(root, "work")).FullName;
        Root = root;
        Database = Path.Combine(root, "jobs.sqlite");
    }

    public string Root { get; }

    /// <summary>A folder for each user's files.</summary>
    public string Users { get; }

    /// <summary>The outputs of running jobs.</summary>
    public string Work { get; }

    /// <summary>The jobs of a lone server.</summary>
    public string Database { get; }

    /// <summary>Removes a folder if it can. A worker that is just ending may still write there.</summary>
    public static void Discard(string path)
    {
        try
        {
            Directory.Delete(path, recursive: true);
        }
        catch (IOException)
        {
            // The next start tries again.
        }
    }

    public void Dispose() => held.Dispose();

    private static FileStream Take(string root, bool shared)
    {
        string marker = Path.Combine(root, FormatFile);
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(root)
                : Directory.CreateDirectory(
                    root, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            if (!File.Exists(marker))
            {
                if (Directory.EnumerateFileSystemEntries(root).Any(entry => Path.GetFileName(entry) != "lost+found"))
                {
                    throw Refusal(root, "it holds other files. Choose a new or empty folder");
                }

                File.WriteAllText(marker, Format + "\n");
            }

            return File.ReadAllText(marker).Trim() is var format && format == Format
                ? new FileStream(marker, FileMode.Open, FileAccess.Read, shared ? FileShare.Read : FileShare.None)
                : throw Refusal(root, $"it says '{format}', which this version does not know");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Refusal(root, failure is IOException && File.Exists(marker)
                ? "another server is using it"
                : failure.Message.TrimEnd('.'));
        }
    }

    private static InvalidInputException Refusal(string root, string cause) =>
        new(Reasons.InvalidOption, $"'{root}' cannot be the data folder: {cause}.");
}
