using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Services;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Takes jobs from acceptance to their end. No caller hears of either before it is stored.</summary>
internal sealed class JobBoard : IJobBoard, IAsyncDisposable
{
    private readonly Lock guard = new();
    private readonly ServerSettings settings;
    private readonly FileStore files;
    private readonly JobRunner runner;
    private readonly ILogger log;
    private readonly JobLedger ledger;
    private readonly JobQueue queue;
    private readonly Timer expiry;
    private readonly Dictionary<string, Job> unfinished = [];
    private readonly Dictionary<string, Task> running = [];
    private readonly CancellationTokenSource closing = new();
    private bool isDraining;

    /// <summary>Goes on with the jobs that the store has as unfinished.</summary>
    public JobBoard(ServerSettings settings, IJobStore store, FileStore files, JobRunner runner, ILogger<JobBoard> log)
    {
        (this.settings, this.files, this.runner, this.log) = (settings, files, runner, log);
        ledger = new JobLedger(store, files, settings, () => unfinished.Values.SelectMany(job => job.Outputs));
        queue = new JobQueue(settings);
        runner.Prepare();
        lock (guard)
        {
            ledger.Unfinished.ToList().ForEach(record => Enqueue(new Job(record)));
        }

        var interval = TimeSpan.FromMinutes(Math.Min(10, settings.Keep.TotalMinutes / 2));
        expiry = new Timer(_ => Expire(), null, TimeSpan.Zero, interval);
    }

    public Task<string> SubmitAsync(JobRecord job) => Locked(() =>
    {
        var own = ledger.Of(job.User).ToList();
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

        ledger.MakeRoom(job.User, 0);
        ledger.Save(job, new EventPage());
        Enqueue(new Job(job));
        return job.Info.JobId;
    });

    public async Task<EventPage> ReadAsync(string user, string id, ulong after, CancellationToken cancellation)
    {
        (EventPage Page, Task News) Read()
        {
            var record = ledger.Find(user, id);
            if (unfinished.TryGetValue(id, out var job))
            {
                return job.Read(after);
            }

            var page = ledger.Events(record);
            ByteString[] fresh = [.. page.Responses.Skip((int)Math.Min(after, int.MaxValue))];
            page.Responses.Clear();
            page.Responses.AddRange(fresh);
            return (page, Task.CompletedTask);
        }

        // A job that runs again first repeats what the reader has, so news is not always news to it.
        var patience = Task.Delay(settings.Heartbeat, cancellation);
        while (true)
        {
            var (page, news) = await Locked(Read);
            if (page.Ended || page.Responses.Count > 0 || await Task.WhenAny(patience, news) == patience)
            {
                return page;
            }
        }
    }

    public Task<JobInfo> GetAsync(string user, string id) => Locked(() => Describe(ledger.Find(user, id)));

    public Task<ListJobsResponse> ListAsync(string user, uint limit) => Locked(() => new ListJobsResponse
    {
        Jobs = { ledger.Of(user).Take(limit is 0 or > int.MaxValue ? int.MaxValue : (int)limit).Select(Describe) },
    });

    public Task CancelAsync(string user, string id) => Locked(() =>
    {
        if (unfinished.TryGetValue(ledger.Find(user, id).Info.JobId, out var job))
        {
            job.Cancel();
            if (!queue.IsRunning(job))
            {
                End(job, null, new OperationCanceledException());
            }
        }
    });

    public Task DeleteAsync(string user, string id) => Locked(() =>
        ledger.Delete(ledger.Find(user, id) is { Info.Ended: not null } ended
            ? ended
            : throw Statuses.Error(StatusCode.FailedPrecondition, "The job has not ended. Cancel it first.")));

    public Task MakeRoomAsync(string user, long bytes) => Locked(() => ledger.MakeRoom(user, bytes));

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
    }

    private static bool SameName(JobRecord one, JobRecord other) =>
        one.RequestId.Length > 0 && one.RequestId == other.RequestId;

    private bool IsWhole(JobRecord job) => job.Info.State == JobState.Done
        && job.Info.Files.All(file => files.Of(job.User).Find(file.Sha256) is not null);

    private void Reuse(JobRecord record, JobRecord identical)
    {
        using var job = new Job(record);
        var events = ledger.Events(identical);
        events.Responses[0] = job.Read(0).Page.Responses[0];
        var info = record.Info;
        (info.State, info.Ended, info.Message, info.Reused) =
            (JobState.Done, info.Accepted, identical.Info.Message, true);
        info.Files.AddRange(identical.Info.Files);
        ledger.Save(record, events);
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
        while (!isDraining && queue.Next() is { } job)
        {
            log.JobStarted(job.Id, job.Operation.Name, job.Record.User);
            running[job.Id] = Task.Run(() => RunAsync(job));
        }
    }

    private async Task RunAsync(Job job)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(job.Cancellation, closing.Token);
        try
        {
            var summary = await runner.RunAsync(job, outputs => Locked(() => job.Outputs = outputs), stop.Token);
            await Locked(() => End(job, summary, null));
        }
        catch (Exception failure) when (job.Cancellation.IsCancellationRequested || !closing.IsCancellationRequested)
        {
            await Locked(
                () => End(job, null, stop.IsCancellationRequested ? new OperationCanceledException() : failure));
        }
        catch (Exception)
        {
            // The store has it as queued, so it runs again at the next start.
            await Locked(() => queue.Remove(job));
        }
    }

    /// <summary>Ends a job with its summary, or else its failure.</summary>
    private void End(Job job, IMessage? summary, Exception? failure)
    {
        var record = job.Record.Clone();
        var info = record.Info;
        info.Ended = Timestamp.FromDateTime(DateTime.UtcNow);
        if (summary is not null)
        {
            (info.State, info.Message) = (JobState.Done, OperationDeclaration.HeadlineOf(summary));
            info.Files.AddRange(job.Outputs);
            ledger.Save(record, job.Conclude([.. job.Outputs, summary]));
        }
        else
        {
            var status = Statuses.Describe(failure!, log);
            info.State = status.Code == (int)StatusCode.Cancelled ? JobState.Cancelled : JobState.Failed;
            (info.Message, record.Failure) = (status.Message, status.ToByteString());
            ledger.Remember(record);
            Try(() => ledger.Save(record, job.Conclude([])));
        }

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

    private void Expire() => Try(() => Locked(ledger.Expire));

    /// <summary>For what must not stop the board if it fails, as it may on a full disk.</summary>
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
