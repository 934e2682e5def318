using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Runs a request that names local files on a server: uploads, follows the job, and downloads.</summary>
internal static class RemoteRun
{
    public static Uri ParseAddress(string text) =>
        Uri.TryCreate(
            text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}",
            UriKind.Absolute,
            out var address)
        && address.Scheme is "http" or "https"
            ? address
            : throw new InvalidInputException(
                Reasons.InvalidOption, $"server must be a URL such as http://127.0.0.1:50051, not '{text}'.");

    /// <inheritdoc cref="Engine.Operations.Execute"/>
    public static async Task<IMessage> ExecuteAsync(
        Uri server, IMessage request, OutputFolder outputs, Action<IMessage> observer, CancellationToken cancellation)
    {
        var operation = OperationDeclaration.Of(request);
        request = operation.Complete(request);
        using var channel = Connect(server);
        await GreetAsync(channel, server, cancellation);

        var transfers = new Transfers(channel, observer, cancellation);
        foreach (var (parameter, file) in operation.Inputs(request))
        {
            var local = InputFiles.Local(file);
            string portable = PortableFile.Of(local, parameter.Declared.Accepts, outputs, cancellation);
            (file.Name, file.Path, file.Sha256) = (local.Name, "", await transfers.UploadAsync(portable, local.Name));
        }

        var (summary, files) = await new RemoteJob(channel, operation, observer).RunAsync(request, cancellation);

        // A newer server may write more, and no server is to choose other names on this disk.
        foreach (var file in files.Where(file => outputs.Expects(file.Name)))
        {
            await transfers.DownloadAsync(file, outputs.PathOf(file.Name));
        }

        outputs.Commit();
        return summary;
    }

    private static GrpcChannel Connect(Uri server) => GrpcChannel.ForAddress(server, new GrpcChannelOptions
    {
        HttpHandler = new SocketsHttpHandler
        {
            UseProxy = !server.IsLoopback,
            KeepAlivePingDelay = TimeSpan.FromSeconds(30),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(30),
        },
        DisposeHttpClient = true,
        ThrowOperationCanceledOnCancellation = true,
        MaxReceiveMessageSize = 64 << 20,
        MaxReconnectBackoff = TimeSpan.FromSeconds(2),
    });

    /// <summary>
    /// A server that is not there at the start is a mistake to report at once, not an outage to wait out.
    /// </summary>
    private static async Task GreetAsync(GrpcChannel channel, Uri server, CancellationToken cancellation)
    {
        try
        {
            var deadline = DateTime.UtcNow.AddSeconds(20);
            await new ServerService.ServerServiceClient(channel)
                .GetCapabilitiesAsync(new(), null, deadline, cancellation);
        }
        catch (Exception failure) when (failure is RpcException or OperationCanceledException
            && !cancellation.IsCancellationRequested)
        {
            throw new IOException(
                $"No ChangeGrpc server answers at {server.GetLeftPart(UriPartial.Authority)}. "
                + "Start one with 'changegrpc serve', or check the address.");
        }
    }
}
