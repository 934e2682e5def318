using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running;

/// <summary>Finds the files that a request names, and tells what they were for the record.</summary>
public sealed class InputFiles : IDisposable
{
    private readonly OperationDeclaration operation;
    private readonly IMessage request;
    private readonly Func<InputFile, string>? untrusted;
    private readonly CancellationTokenSource abandoned = new();
    private readonly Dictionary<string, Task<string>> hashes = [];

    /// <param name="areRecorded">Whether their hashes will be wanted.</param>
    internal InputFiles(
        OperationDeclaration operation, IMessage request, Func<InputFile, string>? untrusted, bool areRecorded)
    {
        (this.operation, this.request, this.untrusted) = (operation, request, untrusted);
        var stop = abandoned.Token;
        foreach (var (parameter, file) in operation.Inputs(request))
        {
            if (file.Name.Length == 0)
            {
                file.Name = file.Path.Length > 0 ? Local(file).Name : parameter.Name;
            }

            string path = Locate(file).Path;
            if (areRecorded && file.Path.Length > 0 && File.Exists(path) && !hashes.ContainsKey(file.Path))
            {
                hashes[file.Path] = Task.Run(() => FileHash.Of(path, stop));
            }
        }
    }

    /// <summary>A file on this machine, which is called by the last part of its path unless it has a name.</summary>
    public static DataFile Local(InputFile file) =>
        new(
            file.Path,
            file.Name.Length > 0 ? file.Name : Path.GetFileName(Path.TrimEndingDirectorySeparator(file.Path)),
            Trusted: true);

    internal DataFile Locate(InputFile file) =>
        untrusted is null ? Local(file) : new DataFile(untrusted(file), file.Name, Trusted: false);

    /// <summary>
    /// The request as it would be sent to a server: files by name and hash, and nothing of this run alone.
    /// </summary>
    internal IMessage Recorded()
    {
        var recorded = operation.Complete(request);
        var settings = OperationDeclaration.RunSettingsOf(recorded);
        settings.RequestId = "";
        settings.ClearFirstLook();
        foreach (var (_, file) in operation.Inputs(recorded))
        {
            file.Sha256 = hashes.TryGetValue(file.Path, out var hash) ? hash.GetAwaiter().GetResult() : file.Sha256;
            file.Path = "";
        }

        return recorded;
    }

    public void Dispose()
    {
        abandoned.Cancel();
        abandoned.Dispose();
    }
}
