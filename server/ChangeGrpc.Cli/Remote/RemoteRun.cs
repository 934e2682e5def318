using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Reading;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Rpc;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Runs a request that names local files on a server: uploads, follows the job, and downloads.</summary>
internal sealed class RemoteRun(ChannelBase channel, Action<IMessage> observer, CancellationToken cancellation)
{
    /// <summary>Starts the name of a file that is on the server already.</summary>
    private const string OnServer = "server:";

    private const int Attempts = 3;

    private readonly Transfers transfers = new(channel, observer, cancellation);

    /// <inheritdoc cref="OperationRunner.Execute"/>
    public static async Task<IMessage> ExecuteAsync(
        Uri server, IMessage request, OutputFolder outputs, Action<IMessage> observer, CancellationToken cancellation)
    {
        using var channel = await Connection.OpenAsync(server, cancellation);
        var run = new RemoteRun(channel, observer, cancellation);
        var job = await run.StartAsync(request, outputs);
        try
        {
            return await run.FetchAsync(job, outputs);
        }
        catch (OperationCanceledException)
        {
            await job.CancelQuietlyAsync();
            throw;
        }
        catch (LostConnectionException lost)
        {
            throw new IOException(
                $"{lost.Message} Get the results later with 'changegrpc jobs fetch {job.Id}'.", lost);
        }
    }

    /// <summary>Uploads what the server lacks, and returns once it has accepted the job.</summary>
    /// <param name="scratch">Takes the converted copies of files.</param>
    public async Task<RemoteJob> StartAsync(IMessage request, OutputFolder scratch)
    {
        request = OperationDeclaration.Of(request).Complete(request);
        var upload = Uploading(request, scratch);
        for (int attempt = 1; ; attempt++)
        {
            await upload();
            try
            {
                return await RemoteJob.StartAsync(channel, request, cancellation);
            }
            catch (RpcException refusal) when (attempt < Attempts && LacksFile(refusal))
            {
                // Until a job holds it, an upload can expire or go with another job that is deleted.
            }
        }
    }

    /// <summary>Gives what sends the files of a request that the server lacks, and names them in it by hash.</summary>
    /// <param name="scratch">Takes the converted copies of files.</param>
    public Func<Task> Uploading(IMessage request, OutputFolder scratch)
    {
        var operation = OperationDeclaration.Of(request);
        var uploads = new List<(InputFile File, string Path, Task<string> Hash)>();
        var area = operation.Inputs(request)
            .Where(input => input.Parameter.Name == "area" && Path.Exists(input.File.Path))
            .Select(input => InputFiles.Local(input.File))
            .FirstOrDefault();
        foreach (var (parameter, file) in operation.Inputs(request))
        {
            if (file.Path.StartsWith(OnServer, StringComparison.Ordinal) && !Path.Exists(file.Path))
            {
                file.Path = file.Path[OnServer.Length..];
                continue;
            }

            var local = InputFiles.Local(file);
            string portable = PortableFile.Of(local, parameter.Declared, area, scratch, cancellation);
            (file.Name, file.Path) = (local.Name, "");
            uploads.Add((file, portable, Task.Run(() => FileHash.Of(portable, cancellation))));
        }

        return async () =>
        {
            foreach (var (file, path, hash) in uploads)
            {
                observer(new Progress { Stage = $"Uploading {file.Name}" });
                file.Sha256 = await hash;
                await transfers.UploadAsync(path, file.Name, file.Sha256);
            }
        };
    }

    /// <summary>Follows a job to its end, and downloads its files.</summary>
    public async Task<IMessage> FetchAsync(RemoteJob job, OutputFolder outputs)
    {
        var (summary, files) = await job.FollowAsync(observer, cancellation);

        // A newer server may write more, and no server is to choose other names on this disk.
        foreach (var file in files.Where(file => outputs.Expects(file.Name)))
        {
            await transfers.DownloadAsync(file, outputs.PathOf(file.Name));
        }

        outputs.Commit();
        return summary;
    }

    public static bool LacksFile(RpcException refusal) =>
        refusal.GetRpcStatus()?.GetDetail<ErrorInfo>()?.Reason == Reasons.FileMissing;
}
