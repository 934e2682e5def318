using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;

namespace ChangeGrpc.Server.Files;

/// <summary>A server's data folder, which one server holds at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private const string Format = "ChangeGrpc data folder, format 1";
    private const string FormatFile = "format";

    private readonly FileStream held;

    public DataFolder(ServerSettings settings)
    {
        string root = Path.GetFullPath(settings.DataDirectory);
        held = Take(root);
        Files = Directory.CreateDirectory(Path.Combine(root, "files")).FullName;
        Uploads = Directory.CreateDirectory(Path.Combine(root, "uploads")).FullName;

        // What is in here belongs to jobs of a server that is gone.
        Work = Path.Combine(root, "work");
        Directory.Delete(Directory.CreateDirectory(Work).FullName, recursive: true);
        Directory.CreateDirectory(Work);
    }

    /// <summary>Whole files, each named by its hash.</summary>
    public string Files { get; }

    /// <summary>The beginnings of files, each named by the hash that it is to have.</summary>
    public string Uploads { get; }

    /// <summary>The outputs of running jobs.</summary>
    public string Work { get; }

    public void Dispose() => held.Dispose();

    private static FileStream Take(string root)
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
                ? new FileStream(marker, FileMode.Open, FileAccess.ReadWrite, FileShare.None)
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
