using System.Runtime.CompilerServices;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Jobs;

/// <summary>
/// One run of a request, with the log of its events, which any number of callers can follow from any point.
/// </summary>
internal sealed class Job(IMessage request) : IDisposable
{
    private readonly Lock guard = new();
    private readonly List<IMessage> responses = [];
    private readonly CancellationTokenSource cancellation = new();
    private TaskCompletionSource news = NewSignal();
    private RpcException? failure;

    public string Id { get; } = Guid.NewGuid().ToString("N");

    public IMessage Request => request;

    public OperationDeclaration Operation { get; } = OperationDeclaration.Of(request);

    public CancellationToken Cancellation => cancellation.Token;

    /// <summary>When it ended; null while it has not.</summary>
    public DateTimeOffset? EndedAt { get; private set; }

    public void Record(IMessage @event) =>
        Announce(() => responses.Add(Operation.Wrap(@event, (ulong)responses.Count + 1)));

    /// <summary>Ends the log, well if there is no failure.</summary>
    public void End(RpcException? outcome) => Announce(() => (failure, EndedAt) = (outcome, DateTimeOffset.UtcNow));

    public void Cancel()
    {
        lock (guard)
        {
            if (EndedAt is null)
            {
                _ = cancellation.CancelAsync();
            }
        }
    }

    /// <summary>The responses after a sequence number, as they come, with heartbeats in long silences.</summary>
    /// <exception cref="RpcException">The job failed or was cancelled; thrown after its last response.</exception>
    public async IAsyncEnumerable<IMessage> FollowAsync(
        ulong after, TimeSpan heartbeat, [EnumeratorCancellation] CancellationToken stop)
    {
        while (true)
        {
            IMessage[] fresh;
            Task? more;
            lock (guard)
            {
                after = Math.Min(after, (ulong)responses.Count);
                fresh = [.. responses.Skip((int)after)];
                more = EndedAt is null ? news.Task : null;
            }

            foreach (var response in fresh)
            {
                after++;
                yield return response;
            }

            if (more is null)
            {
                break;
            }

            await more.WaitAsync(heartbeat, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.ThrowIfCancellationRequested();
            if (!more.IsCompleted)
            {
                yield return Operation.Wrap(new Heartbeat(), after);
            }
        }

        if (failure is not null)
        {
            throw new RpcException(failure.Status, failure.Trailers);
        }
    }

    public void Dispose() => cancellation.Dispose();

    private void Announce(Action change)
    {
        lock (guard)
        {
            change();
            news.SetResult();
            news = NewSignal();
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
