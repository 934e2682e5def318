using System.Diagnostics;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Has a worker do a job, watches over it, and moves its files into the store.</summary>
internal sealed class JobRunner(
    ServerSettings settings,
    FileStore files,
    JobWorkers workers,
    EventLogs logs,
    ILogger<JobRunner> log,
    ITileDispatcher? dispatcher = null)
{
    /// <summary>How long a worker gets to stop by itself, which saves starting another.</summary>
    private static readonly TimeSpan CancellationTimeout = TimeSpan.FromSeconds(2);

    /// <inheritdoc cref="JobWorkers.Reset"/>
    public void Prepare(IReadOnlySet<string> unfinished) => workers.Reset(unfinished);

    /// <summary>Gives the job's summary, with its files in the store and in <see cref="Job.Outputs"/>.</summary>
    /// <param name="claim">Sets the outputs, safely from whatever removes files.</param>
    public async Task<IMessage> RunAsync(Job job, Action<OutputFile[]> claim, CancellationToken stop)
    {
        using var trace = Telemetry.Traces.StartActivity(job.Operation.Name, ActivityKind.Internal, job.Caller);
        trace?.SetTag("changegrpc.job", job.Id);
        Worker? worker = null;
        Outcome? outcome = null;
        try
        {
            job.Start(logs);
            worker = workers.Take(job.Record.User);
            var order = workers.Order(job.Record, job.Request, worker);
            if (dispatcher is not null)
            {
                order.Slots = await dispatcher.CountSlotsAsync();
                (order.KeptTiles, order.KeptBytes) = (SavedTiles.Restore(job.Id, worker.Folder, log), settings.Quota);
            }

            (outcome, var summary) = await SuperviseAsync(job, order, worker, stop);
            outcome.LogFault(log);
            Statuses.ThrowIfFailed(outcome.Failure);
            CheckSize(job, worker);
            Store(job, order.Folder, claim, stop);
            return summary!;
        }
        catch (Exception failure)
        {
            trace?.SetStatus(ActivityStatusCode.Error, failure.GetType().Name);
            throw;
        }
        finally
        {
            if (outcome is null)
            {
                worker?.Dispose();
            }
            else
            {
                workers.Return(job.Record.User, worker!);
            }
        }
    }

    private async Task<(Outcome Outcome, IMessage? Summary)> SuperviseAsync(
        Job job, JobOrder order, Worker worker, CancellationToken stop)
    {
        using var abandon = new CancellationTokenSource();
        try
        {
            worker.Send(new Order { Job = order });
            using var cancelling = stop.Register(() =>
            {
                worker.Send(new Order { Cancel = true });
                abandon.CancelAfter(CancellationTimeout);
            });
            IMessage? summary = null;
            while (true)
            {
                var report = await worker.ReceiveAsync(() => CheckSize(job, worker), abandon.Token);
                summary = report.HasEvent ? Forward(job, report.Event) : summary;
                if (report.Tile is { } tile)
                {
                    tile.WorkerFolder = worker.Folder.Root;
                    _ = RelayAsync(tile, worker, abandon.Token);
                }
                else if (report.Outcome is { } outcome)
                {
                    return (outcome, summary);
                }
            }
        }
        finally
        {
            await abandon.CancelAsync();
        }
    }

    private void Store(Job job, string folder, Action<OutputFile[]> claim, CancellationToken stop)
    {
        string[] paths = [.. job.Operation.FileNames.Select(name => Path.Combine(folder, name)).Where(File.Exists)];
        claim(Array.ConvertAll(paths, path => new OutputFile
        {
            Name = Path.GetFileName(path),
            Sha256 = FileHash.Of(path, stop),
            Size = new FileInfo(path).Length,
        }));
        foreach (var (path, output) in paths.Zip(job.Outputs))
        {
            files.Of(job.Record.User).Adopt(path, output);
        }
    }

    /// <summary>Adds an event to the job's log, unless it is the summary, which is returned.</summary>
    private static IMessage? Forward(Job job, ByteString response)
    {
        var @event = job.Operation.Unwrap(job.Operation.Method.OutputType.Parser.ParseFrom(response)).Event!;
        if (job.Operation.IsSummary(@event))
        {
            return @event;
        }

        if (@event is Progress { Stage: var stage } && stage != job.Progress.Stage)
        {
            Activity.Current?.AddEvent(new ActivityEvent(stage));
        }

        job.Publish(@event);
        return null;
    }

    private async Task RelayAsync(TileOrder tile, Worker worker, CancellationToken stop)
    {
        TileResult result;
        try
        {
            result = await dispatcher!.RunAsync(tile, stop);
        }
        catch (Exception failure)
        {
            result = new TileResult { Id = tile.Id, Outcome = Outcome.Of(failure) };
        }

        if (!stop.IsCancellationRequested)
        {
            result.Outcome.LogFault(log);
            worker.Send(new Order { Result = result });
        }
    }

    private void CheckSize(Job job, Worker worker)
    {
        if (worker.Folder.OutputBytes + job.LogBytes > settings.Quota)
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted,
                $"The job's files outgrew your quota of {Statuses.Bytes(settings.Quota)} on the server.");
        }
    }
}
