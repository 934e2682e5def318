using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>A job on a server, which is started and followed through broken connections.</summary>
internal sealed class RemoteJob(ChannelBase channel, OperationDeclaration operation, string id)
{
    private readonly JobService.JobServiceClient jobs = new(channel);

    public string Id => id;

    public OperationDeclaration Operation => operation;

    /// <exception cref="OperationCanceledException">Then there is no job.</exception>
    public static async Task<RemoteJob> StartAsync(
        ChannelBase channel, IMessage request, CancellationToken cancellation)
    {
        var operation = OperationDeclaration.Of(request);
        var declared = operation.Method;
        var method = new Method<IMessage, IMessage>(
            MethodType.ServerStreaming,
            declared.Service.FullName,
            declared.Name,
            Marshallers.Create<IMessage>(message => message.ToByteArray(), declared.InputType.Parser.ParseFrom),
            Marshallers.Create<IMessage>(message => message.ToByteArray(), declared.OutputType.Parser.ParseFrom));

        // With a name the request can be sent again. It is not broken off, or the job could start unknown to us.
        OperationDeclaration.RunSettingsOf(request).RequestId = Guid.NewGuid().ToString("N");
        string id = "";
        await Reconnection.PersistAsync(
            async _ =>
            {
                using var call = channel.CreateCallInvoker().AsyncServerStreamingCall(method, null, default, request);
                var first =
                    await call.ResponseStream.ReadAllAsync(CancellationToken.None).FirstAsync(CancellationToken.None);
                id = ((JobAccepted)operation.Unwrap(first).Event!).JobId;
            },
            cancellation);
        return new RemoteJob(channel, operation, id);
    }

    public static async Task<RemoteJob> FindAsync(ChannelBase channel, string id, CancellationToken cancellation)
    {
        var found =
            await new JobService.JobServiceClient(channel).GetJobAsync(new() { JobId = id }, null, null, cancellation);
        return OperationDeclaration.All.FirstOrDefault(known => known.Name == found.Job.Operation) is { } operation
            ? new RemoteJob(channel, operation, id)
            : throw new IOException($"The job is of '{found.Job.Operation}', which needs a newer changegrpc.");
    }

    /// <param name="observer">Takes progress, warnings and streamed results.</param>
    public async Task<(IMessage Summary, IReadOnlyList<OutputFile> Files)> FollowAsync(
        Action<IMessage> observer, CancellationToken cancellation)
    {
        List<OutputFile> files = [];
        IMessage? summary = null;
        ulong seen = 0;
        await Reconnection.PersistAsync(WatchAsync, cancellation);
        return (summary ?? throw new IOException("The server ended the job without a summary."), files);

        async Task WatchAsync(Action advanced)
        {
            using var call = jobs.WatchJob(new() { JobId = id, AfterSequence = seen }, null, null, cancellation);
            await foreach (var watched in call.ResponseStream.ReadAllAsync(cancellation))
            {
                advanced();
                (seen, var @event) =
                    operation.Unwrap(operation.Method.OutputType.Parser.ParseFrom(watched.Response.Value));
                switch (@event)
                {
                    case null or Heartbeat or JobAccepted:
                        break;
                    case OutputFile file:
                        files.Add(file);
                        break;
                    case var last when operation.IsSummary(last):
                        summary = last;
                        break;
                    default:
                        observer(@event);
                        break;
                }
            }
        }
    }

    /// <summary>If this does not get through, the job only runs to its end for nobody.</summary>
    public async Task CancelQuietlyAsync()
    {
        Task cancelling =
            jobs.CancelJobAsync(new() { JobId = id }, deadline: DateTime.UtcNow.AddSeconds(5)).ResponseAsync;
        await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
