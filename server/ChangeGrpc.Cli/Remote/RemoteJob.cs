using System.Runtime.CompilerServices;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Starts a job and follows it to its end, through broken connections.</summary>
internal sealed class RemoteJob(ChannelBase channel, OperationDeclaration operation, Action<IMessage> observer)
{
    private readonly JobService.JobServiceClient jobs = new(channel);
    private readonly List<OutputFile> files = [];
    private string? id;
    private ulong seen;
    private IMessage? summary;

    public async Task<(IMessage Summary, IReadOnlyList<OutputFile> Files)> RunAsync(
        IMessage request, CancellationToken cancellation)
    {
        OperationDeclaration.RunSettingsOf(request).RequestId = Guid.NewGuid().ToString("N");
        try
        {
            await Reconnection.PersistAsync(
                async advanced =>
                {
                    await foreach (var response in id is null
                        ? StartAsync(request, cancellation)
                        : WatchAsync(cancellation))
                    {
                        advanced();
                        Take(response);
                    }
                },
                cancellation);
        }
        catch (OperationCanceledException) when (id is not null)
        {
            // If this does not get through, the job only runs to its end for nobody.
            var cancelling = jobs.CancelJobAsync(
                new CancelJobRequest { JobId = id },
                deadline: DateTime.UtcNow.AddSeconds(5),
                cancellationToken: default);
            await ((Task)cancelling.ResponseAsync).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        return (summary ?? throw new IOException("The server ended the job without a summary."), files);
    }

    private async IAsyncEnumerable<IMessage> StartAsync(
        IMessage request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var declared = operation.Method;
        var method = new Method<IMessage, IMessage>(
            MethodType.ServerStreaming,
            declared.Service.FullName,
            declared.Name,
            Marshallers.Create<IMessage>(message => message.ToByteArray(), declared.InputType.Parser.ParseFrom),
            Marshallers.Create<IMessage>(message => message.ToByteArray(), declared.OutputType.Parser.ParseFrom));
        using var call = channel.CreateCallInvoker()
            .AsyncServerStreamingCall(method, null, new CallOptions(cancellationToken: cancellation), request);
        await foreach (var response in call.ResponseStream.ReadAllAsync(cancellation))
        {
            yield return response;
        }
    }

    private async IAsyncEnumerable<IMessage> WatchAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        using var call = jobs.WatchJob(
            new WatchJobRequest { JobId = id, AfterSequence = seen }, cancellationToken: cancellation);
        await foreach (var watched in call.ResponseStream.ReadAllAsync(cancellation))
        {
            yield return operation.Method.OutputType.Parser.ParseFrom(watched.Response.Value);
        }
    }

    private void Take(IMessage response)
    {
        (seen, var @event) = operation.Unwrap(response);
        switch (@event)
        {
            case null or Heartbeat:
                break;
            case JobAccepted accepted:
                id = accepted.JobId;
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
