using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

/// <summary>Streams a job's events to a caller, with heartbeats in long silences, and ends as the job did.</summary>
internal sealed class EventStreamer(IJobScheduler scheduler, ServerSettings settings, Readiness readiness)
{
    /// <param name="wrap">Makes a message of the stream from the operation's response.</param>
    public async Task StreamAsync<T>(
        string id, ulong after, IServerStreamWriter<T> stream, Func<IMessage, T> wrap, ServerCallContext context)
    {
        var call = context.CancellationToken;
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(call, readiness.Closing);
        EventPage page;
        do
        {
            waiting.Token.ThrowIfCancellationRequested();
            page = await scheduler.ReadAsync(Authenticator.UserOf(context), id, after, waiting.Token);
            var operation = OperationDeclaration.Named(page.Operation);
            foreach (var response in page.Responses.Select(operation.Method.OutputType.Parser.ParseFrom))
            {
                await stream.WriteAsync(wrap(response), settings.ClientTimeout, call);
                after++;
            }

            if (page is { Ended: false, Responses: [] })
            {
                await stream.WriteAsync(wrap(operation.Wrap(new Heartbeat(), after)), settings.ClientTimeout, call);
            }
        }
        while (!page.Ended);

        Statuses.ThrowIfFailed(page.Failure);
    }
}
