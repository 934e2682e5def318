using System.Diagnostics;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Takes jobs from acceptance to their end. No caller hears of either before it is lasting.</summary>
/// <remarks>One lock guards every job, so events are neither written nor read under it.</remarks>
internal sealed class JobScheduler : IJobScheduler, IAsyncDisposable
{
    private readonly Lock guard = new();
    private readonly ServerSettings settings;
    private readonly FileStore files;
    private readonly JobRunner runner;
    private readonly ILogger log;
    private readonly EventLogs logs;
    private readonly JobOutbox outbox;
    private readonly JobCatalog catalog;
    private readonly JobQueue queue;
    private readonly Timer expiry;
    private readonly Dictionary<string, Job> unfinished = [];
    private readonly Dictionary<string, Task> running = [];
    private readonly CancellationTokenSource closing = new();
    private readonly SchedulerClaim? claim;
    private bool isDraining;

    /// <summary>Goes on with the jobs that the store has as unfinished.</summary>
    public JobScheduler(
        ServerSettings settings,
        IJobStore store,
        DataFolder folder,
        FileStore files,
        EventLogs logs,
        JobRunner runner,
        ILogger<JobScheduler> log)
    {
        (this.settings, this.files, this.logs, this.runner, this.log) = (settings, files, logs, runner, log);
        claim = settings.Cluster is null ? null : new SchedulerClaim(folder);
        EventMigration.Run(store, logs);
        outbox = new JobOutbox(store, folder, log);
        catalog = new JobCatalog(
            store, outbox, logs, files, settings, () => unfinished.Values.SelectMany(job => job.Outputs));
        queue = new JobQueue(settings);
        runner.Prepare(catalog.Unfinished.Select(record => record.Info.JobId).ToHashSet());
        lock (guard)
        {
            catalog.Unfinished.ToList().ForEach(record => Enqueue(new Job(record)));
        }

        var interval = TimeSpan.FromMinutes(Math.Min(10, settings.Keep.TotalMinutes / 2));
        expiry = new Timer(_ => Expire(), null, TimeSpan.Zero, interval);
    }

    /// <summary>Whether it found that another has taken over. It then starts no more jobs.</summary>
    public bool IsReplaced { get; private set; }

    public Task<string> SubmitAsync(JobRecord job) => Locked(() =>
    {
        var own = catalog.Of(job.User).ToList();
        if (own.Find(other => other.Info.JobId == job.Info.JobId || SameName(other, job)) is { } named)
        {
            return named.Request == job.Request && named.Info.Operation == job.Info.Operation
                ? named.Info.JobId
                : throw new InvalidInputException(
                    Reasons.InvalidOption, "request-id was used before for another request.", "run.request_id");
        }

        if (own.Find(other => other.Fingerprint == job.Fingerprint && IsWhole(other)) is { } identical)
        {
            Reuse(job, identical);
            return job.Info.JobId;
        }

        if (queue.WaitingOf(job.User) >= settings.QueueLength)
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted, $"You have {settings.QueueLength} jobs waiting, the most allowed.");
        }

        catalog.MakeRoom(job.User, 0);
        catalog.Add(job);
        Enqueue(new Job(job));
        return job.Info.JobId;
    });

    public async Task<EventPage> ReadAsync(string user, string id, ulong after, CancellationToken cancellation)
    {
        (JobEvents Events, Task Changed) Watch() =>
            catalog.Find(user, id) is { Info.Ended: not null } ended
                ? (JobEvents.Of(ended), Task.CompletedTask)
                : unfinished[id].Watch();

        // A job that runs again first repeats what the reader has, so a change need not give it anything.
        long started = Stopwatch.GetTimestamp();
        while (true)
        {
            var (events, changed) = await Locked(Watch);
            var page = Read(events, after);
            var left = settings.Heartbeat - Stopwatch.GetElapsedTime(started);
            if (page.Ended || page.Responses.Count > 0 || left <= TimeSpan.Zero)
            {
                return page;
            }

            await changed.WaitAsync(left, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public Task<JobInfo> GetAsync(string user, string id) => Locked(() => Describe(catalog.Find(user, id)));

    public Task<ListJobsResponse> ListAsync(string user, uint limit) => Locked(() => new ListJobsResponse
    {
        Jobs = { catalog.Of(user).Take(limit is 0 or > int.MaxValue ? int.MaxValue : (int)limit).Select(Describe) },
    });

    public Task CancelAsync(string user, string id) => Locked(() =>
    {
        if (unfinished.TryGetValue(catalog.Find(user, id).Info.JobId, out var job))
        {
            job.Cancel();
            if (!queue.IsRunning(job))
            {
                End(job, Fail(job, new OperationCanceledException()));
            }
        }
    });

    public Task DeleteAsync(string user, string id) => Locked(() =>
        catalog.Delete(catalog.Find(user, id) is { Info.Ended: not null } ended
            ? ended
            : throw Statuses.Error(StatusCode.FailedPrecondition, "The job has not ended. Cancel it first.")));

    public Task MakeRoomAsync(string user, long bytes) => Locked(() => catalog.MakeRoom(user, bytes));

    public async Task<bool> DrainAsync(CancellationToken limit)
    {
        Task[] runs;
        lock (guard)
        {
            (isDraining, runs) = (true, [.. running.Values]);
        }

        await Task.WhenAll(runs).WaitAsync(limit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return runs.Length > 0;
    }

    public async ValueTask DisposeAsync()
    {
        var ending = DrainAsync(CancellationToken.None);
        await closing.CancelAsync();
        await expiry.DisposeAsync();
        await ending;
        await outbox.DisposeAsync();
    }

    private static bool SameName(JobRecord one, JobRecord other) =>
        one.RequestId.Length > 0 && one.RequestId == other.RequestId;

    private bool IsWhole(JobRecord job) => job.Info.State == JobState.Done
        && job.Info.Files.All(file => files.Of(job.User).Find(file.Sha256) is not null);

    private EventPage Read(JobEvents events, ulong after)
    {
        try
        {
            return events.Read(logs, after);
        }
        catch (FileNotFoundException)
        {
            throw JobCatalog.NotFound();
        }
    }

    private void Reuse(JobRecord record, JobRecord identical)
    {
        (record.EventLog, record.LoggedEvents) = (identical.EventLog, identical.LoggedEvents);
        var info = record.Info;
        (info.State, info.Ended, info.Message, info.Reused) =
            (JobState.Done, info.Accepted, identical.Info.Message, true);
        info.Files.AddRange(identical.Info.Files);
        catalog.Add(record);
    }

    private JobInfo Describe(JobRecord record) =>
        unfinished.TryGetValue(record.Info.JobId, out var job) && queue.IsRunning(job)
            ? new JobInfo(record.Info) { State = JobState.Running, Progress = job.Progress }
            : record.Info;

    private void Enqueue(Job job)
    {
        unfinished[job.Id] = job;
        queue.Add(job);
        Dispatch();
    }

    private void Dispatch()
    {
        while (!isDraining && !IsReplaced && queue.Next() is { } job)
        {
            log.JobStarted(job.Id, job.Operation.Name, job.Record.User);
            running[job.Id] = Task.Run(() => RunAsync(job));
        }
    }

    private async Task RunAsync(Job job)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(job.Cancellation, closing.Token);
        JobRecord ended;
        try
        {
            var summary = await runner.RunAsync(job, outputs => Locked(() => job.Outputs = outputs), stop.Token);
            ended = Succeed(job, summary);
        }
        catch (Exception failure) when (
            !FindsItselfReplaced() && (job.Cancellation.IsCancellationRequested || !closing.IsCancellationRequested))
        {
            ended = Fail(job, stop.IsCancellationRequested ? new OperationCanceledException() : failure);
        }
        catch (Exception)
        {
            // The store has it as queued, so it runs again at the next start.
            await Locked(() => queue.Remove(job));
            return;
        }

        await Locked(() => End(job, ended));
    }

    private bool FindsItselfReplaced() => IsReplaced |= claim?.IsLost() ?? false;

    /// <summary>Makes a job's result lasting, or throws.</summary>
    private JobRecord Succeed(Job job, IMessage summary)
    {
        var record = job.Ended(JobState.Done, OperationDeclaration.HeadlineOf(summary));
        record.Info.Files.AddRange(job.Outputs);
        record.LoggedEvents = job.Conclude([.. job.Outputs, summary]);
        outbox.Write(record);
        return record;
    }

    /// <summary>Makes a job's failure lasting if it can. If not, the job may run again after a restart.</summary>
    private JobRecord Fail(Job job, Exception failure)
    {
        var status = Statuses.Describe(failure, log);
        var state = status.Code == (int)StatusCode.Cancelled ? JobState.Cancelled : JobState.Failed;
        var record = job.Ended(state, status.Message);
        record.Failure = status.ToByteString();
        Try(() =>
        {
            record.LoggedEvents = job.Conclude([]);
            outbox.Write(record);
        });
        return record;
    }

    private void End(Job job, JobRecord record)
    {
        var info = record.Info;
        catalog.End(record);
        log.JobEnded(job.Id, info.Operation, record.User, info.State);
        Telemetry.JobTime.Record(
            (info.Ended - info.Accepted).ToTimeSpan().TotalSeconds,
            new("operation", info.Operation),
            new KeyValuePair<string, object?>("state", $"{info.State}"));
        queue.Remove(job);
        unfinished.Remove(job.Id);
        running.Remove(job.Id);
        job.Dispose();
        Dispatch();
    }

    private void Expire() => Try(() => Locked(catalog.Expire));

    /// <summary>For what must not stop the scheduler if it fails, as it may on a full disk.</summary>
    private void Try(Action action)
    {
        try
        {
            action();
        }
        catch (Exception failure)
        {
            log.Unexpected($"{failure}");
        }
    }

    private Task Locked(Action action)
    {
        lock (guard)
        {
            action();
            return Task.CompletedTask;
        }
    }

    private Task<T> Locked<T>(Func<T> action)
    {
        lock (guard)
        {
            return Task.FromResult(action());
        }
    }
}
