using System.Text;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Server.Files;

/// <summary>A server's data folder, which one lone server, or the nodes of one cluster, hold at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private const string Format = "ChangeGrpc data folder, format 2";

    /// <summary>It kept events in the job store. They are moved when that is opened.</summary>
    private const string FormerFormat = "ChangeGrpc data folder, format 1";

    private const string FormatFile = "format";

    private readonly FileStream held;

    public DataFolder(ServerSettings settings)
    {
        string root = Path.GetFullPath(settings.DataDirectory);
        held = Take(root, shared: settings.Cluster is not null);
        Users = Directory.CreateDirectory(Path.Combine(root, "users")).FullName;
        Work = Directory.CreateDirectory(Path.Combine(root, "work")).FullName;
        Events = Directory.CreateDirectory(Path.Combine(root, "events")).FullName;
        Outbox = Directory.CreateDirectory(Path.Combine(root, "outbox")).FullName;
        Root = root;
        Database = Path.Combine(root, "jobs.sqlite");
    }

    public string Root { get; }

    /// <summary>A folder for each user's files.</summary>
    public string Users { get; }

    /// <summary>A folder for each worker that runs jobs.</summary>
    public string Work { get; }

    /// <summary>The logs of jobs' events.</summary>
    public string Events { get; }

    /// <summary>The records of ended jobs that the job store does not have yet.</summary>
    public string Outbox { get; }

    /// <summary>The jobs of a lone server.</summary>
    public string Database { get; }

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

            if (File.ReadAllText(marker).Trim() == FormerFormat)
            {
                Upgrade(marker);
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

    /// <summary>Shuts out earlier versions, which would misread the folder. It fails while one still runs.</summary>
    private static void Upgrade(string marker)
    {
        using var file = new FileStream(marker, FileMode.Open, FileAccess.Write, FileShare.None);
        file.Write(Encoding.UTF8.GetBytes(Format + "\n"));
        file.Flush(flushToDisk: true);
    }

    private static InvalidInputException Refusal(string root, string cause) =>
        new(Reasons.InvalidOption, $"'{root}' cannot be the data folder: {cause}.");
}
