using System.Diagnostics;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A job that has not ended.</summary>
/// <remarks>
/// A job that runs again after a crash gives the same events with the same numbers, so a client goes on from where it
/// was and gets nothing twice.
/// </remarks>
internal sealed class Job : IDisposable
{
    private readonly Lock guard = new();
    private readonly CancellationTokenSource cancellation = new();
    private EventLogWriter? log;
    private long published;
    private TaskCompletionSource? changed;

    public Job(JobRecord record)
    {
        Record = record;
        Operation = OperationDeclaration.Named(record.Info.Operation);
        Request = Operation.Method.InputType.Parser.ParseFrom(record.Request);
    }

    public JobRecord Record { get; }

    public string Id => Record.Info.JobId;

    public OperationDeclaration Operation { get; }

    public IMessage Request { get; }

    public Progress Progress { get; private set; } = JobEvents.Queued;

    /// <summary>The files that it is moving into the store, which nothing may remove meanwhile.</summary>
    public IReadOnlyList<OutputFile> Outputs { get; set; } = [];

    /// <summary>The trace of the call that asked for it.</summary>
    public ActivityContext Caller { get; } = Activity.Current?.Context ?? default;

    public CancellationToken Cancellation => cancellation.Token;

    public long LogBytes => log?.Bytes ?? 0;

    /// <summary>Opens its log, as it starts to run.</summary>
    public void Start(EventLogs logs) => log = logs.Create(Id);

    /// <summary>Logs an event and lets readers see it.</summary>
    public void Publish(IMessage @event)
    {
        Append(@event);
        Progress = @event as Progress ?? Progress;
        lock (guard)
        {
            published++;
            WakeReaders();
        }
    }

    /// <summary>Its events so far, and a task that ends when there is more to know.</summary>
    public (JobEvents Events, Task Changed) Watch()
    {
        lock (guard)
        {
            changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
            return (new JobEvents(Record, Id, published), changed.Task);
        }
    }

    /// <summary>A copy of its record that says it has ended now.</summary>
    public JobRecord Ended(JobState state, string message) => new(Record)
    {
        EventLog = Id,
        Info = new(Record.Info) { State = state, Message = message, Ended = Timestamp.FromDateTime(DateTime.UtcNow) },
    };

    /// <summary>Makes its log last, with some final events that readers see only through the job's record.</summary>
    /// <returns>How many events the log has, without the final ones of any earlier call.</returns>
    public long Conclude(IReadOnlyList<IMessage> last)
    {
        foreach (var @event in last)
        {
            Append(@event);
        }

        log?.FlushToDisk();
        return published + last.Count;
    }

    public void Cancel() => _ = cancellation.CancelAsync();

    public void Dispose()
    {
        log?.Dispose();
        cancellation.Dispose();
        lock (guard)
        {
            WakeReaders();
        }
    }

    private void Append(IMessage @event) =>
        log!.Append(Operation.Wrap(@event, (ulong)(JobEvents.OpeningCount + log.Count + 1)).ToByteString());

    private void WakeReaders()
    {
        changed?.SetResult();
        changed = null;
    }
}
