using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Diagnostics;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Access;

/// <summary>What was read from some files, read again whenever one changes, so that no restart is needed.</summary>
/// <remarks>If the new contents are bad, the earlier ones stay in force and the log says so.</remarks>
internal sealed class WatchedFiles<T>
{
    private readonly Lock guard = new();
    private readonly string[] paths;
    private readonly Func<T> read;
    private readonly ILogger log;
    private (DateTime, long)[] stamps;
    private T value;

    /// <param name="read">Throws <see cref="InvalidInputException"/> for bad contents.</param>
    public WatchedFiles(string[] paths, Func<T> read, ILogger log)
    {
        (this.paths, this.read, this.log) = (paths, read, log);
        stamps = Stamps();
        value = read();
    }

    public T Value
    {
        get
        {
            var now = Stamps();
            lock (guard)
            {
                if (!now.SequenceEqual(stamps))
                {
                    stamps = now;
                    try
                    {
                        value = read();
                    }
                    catch (InvalidInputException failure)
                    {
                        log.NotReloaded(failure.Message);
                    }
                }

                return value;
            }
        }
    }

    /// <summary>Certificate tools renew by pointing a link at a new file.</summary>
    private (DateTime, long)[] Stamps() => Array.ConvertAll(paths, path =>
    {
        var file = new FileInfo(path);
        file = file.LinkTarget is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        return (file.LastWriteTimeUtc, file.Exists ? file.Length : -1);
    });
}
