using System.Diagnostics;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A job that has not ended, with the log of its events so far.</summary>
/// <remarks>
/// The log is stored only at the end. A job that runs again after a crash gives the same events with the same numbers,
/// so a client goes on from where it was and gets nothing twice.
/// </remarks>
internal sealed class Job : IDisposable
{
    private readonly Lock guard = new();
    private readonly List<ByteString> responses = [];
    private readonly CancellationTokenSource cancellation = new();
    private TaskCompletionSource news = NewSignal();

    public Job(JobRecord record)
    {
        Record = record;
        Operation = OperationDeclaration.Named(record.Info.Operation);
        Request = Operation.Method.InputType.Parser.ParseFrom(record.Request);
        Tell(new JobAccepted { JobId = Id });
        Tell(new Progress { Stage = "Queued" });
    }

    public JobRecord Record { get; }

    public string Id => Record.Info.JobId;

    public OperationDeclaration Operation { get; }

    public IMessage Request { get; }

    public Progress? Progress { get; private set; }

    /// <summary>The files that it is moving into the store, which nothing may remove meanwhile.</summary>
    public IReadOnlyList<OutputFile> Outputs { get; set; } = [];

    /// <summary>The trace of the call that asked for it.</summary>
    public ActivityContext Caller { get; } = Activity.Current?.Context ?? default;

    public CancellationToken Cancellation => cancellation.Token;

    public void Tell(IMessage @event)
    {
        lock (guard)
        {
            responses.Add(Operation.Wrap(@event, (ulong)responses.Count + 1).ToByteString());
            Progress = @event as Progress ?? Progress;
            news.SetResult();
            news = NewSignal();
        }
    }

    /// <summary>The events after a sequence number, and a task that ends when there is more to know.</summary>
    public (EventPage Page, Task News) Read(ulong after)
    {
        lock (guard)
        {
            var fresh = responses.Skip((int)Math.Min(after, int.MaxValue));
            return (new EventPage { Operation = Operation.Name, Responses = { fresh } }, news.Task);
        }
    }

    /// <summary>The whole log with some last events, which no reader sees until it has been stored.</summary>
    public EventPage Conclude(IEnumerable<IMessage> last)
    {
        var page = Read(0).Page;
        foreach (var @event in last)
        {
            page.Responses.Add(Operation.Wrap(@event, (ulong)page.Responses.Count + 1).ToByteString());
        }

        return page;
    }

    public void Cancel() => _ = cancellation.CancelAsync();

    /// <summary>Wakes its readers.</summary>
    public void Dispose()
    {
        news.TrySetResult();
        cancellation.Dispose();
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
