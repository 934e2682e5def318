using System.Diagnostics;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Services;
using ChangeGrpc.Server.Workers;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Has a worker do a job, watches over it, and moves its files into the store.</summary>
internal sealed class JobRunner(
    ServerSettings settings,
    DataFolder folder,
    FileStore files,
    JobIntake intake,
    WorkerPool workers,
    ILogger<JobRunner> log,
    ITileCrew? crew = null)
{
    /// <summary>How long a worker gets to stop by itself, which saves starting another.</summary>
    private static readonly TimeSpan Courtesy = TimeSpan.FromSeconds(2);

    /// <summary>Clears away what interrupted jobs left, and has a worker ready for the first job.</summary>
    public void Prepare()
    {
        Array.ForEach(Directory.GetDirectories(folder.Work), DataFolder.Discard);
        workers.GiveBack(workers.Take());
    }

    /// <summary>Gives the job's summary, with its files in the store and in <see cref="Job.Outputs"/>.</summary>
    /// <param name="claim">Sets the outputs, safely from whatever removes files.</param>
    public async Task<IMessage> RunAsync(Job job, Action<OutputFile[]> claim, CancellationToken stop)
    {
        using var trace = Telemetry.Traces.StartActivity(job.Operation.Name, ActivityKind.Internal, job.Caller);
        trace?.SetTag("changegrpc.job", job.Id);
        var work = Directory.CreateDirectory(Path.Combine(folder.Work, Guid.NewGuid().ToString("N")));
        try
        {
            var order = new JobOrder
            {
                Operation = job.Operation.Name,
                Request = job.Record.Request,
                Folder = Path.Combine(work.FullName, "results"),
                Files = { intake.Locate(job.Record.User, job.Request) },
                Lanes = crew is null ? 0 : await crew.CountLanesAsync(),
            };
            var summary = await SuperviseAsync(job, order, () => CheckSize(work), stop);
            CheckSize(work);

            string[] paths =
                [.. job.Operation.FileNames.Select(name => Path.Combine(order.Folder, name)).Where(File.Exists)];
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

            return summary;
        }
        catch (Exception failure)
        {
            trace?.SetStatus(ActivityStatusCode.Error, failure.GetType().Name);
            throw;
        }
        finally
        {
            DataFolder.Discard(work.FullName);
        }
    }

    private async Task<IMessage> SuperviseAsync(Job job, JobOrder order, Action inspect, CancellationToken stop)
    {
        var worker = workers.Take();
        using var abandon = new CancellationTokenSource();
        IMessage? summary = null;
        Outcome? outcome = null;
        try
        {
            worker.Send(new Order { Job = order });
            using var cancelling = stop.Register(() =>
            {
                worker.Send(new Order { Cancel = true });
                abandon.CancelAfter(Courtesy);
            });
            while (outcome is null)
            {
                var report = await worker.ReceiveAsync(inspect, abandon.Token);
                outcome = report.Outcome;
                summary = report.HasEvent ? Pass(job, report.Event) : summary;
                if (report.Tile is { } tile)
                {
                    _ = RelayAsync(tile, worker, abandon.Token);
                }
            }
        }
        finally
        {
            await abandon.CancelAsync();
            if (outcome is null)
            {
                worker.Dispose();
            }
            else
            {
                workers.GiveBack(worker);
            }
        }

        Statuses.LogFault(outcome, log);
        Statuses.ThrowIfFailed(outcome.Failure);
        return summary!;
    }

    /// <summary>Adds an event to the job's log, unless it is the summary, which is returned.</summary>
    private static IMessage? Pass(Job job, ByteString response)
    {
        var @event = job.Operation.Unwrap(job.Operation.Method.OutputType.Parser.ParseFrom(response)).Event!;
        if (job.Operation.IsSummary(@event))
        {
            return @event;
        }

        if (@event is Progress { Stage: var stage } && stage != job.Progress?.Stage)
        {
            Activity.Current?.AddEvent(new ActivityEvent(stage));
        }

        job.Tell(@event);
        return null;
    }

    private async Task RelayAsync(TileOrder tile, Worker worker, CancellationToken stop)
    {
        TileResult result;
        try
        {
            result = await crew!.RunAsync(tile, stop);
        }
        catch (Exception failure)
        {
            result = new TileResult { Id = tile.Id, Outcome = Statuses.OutcomeOf(failure) };
        }

        if (!stop.IsCancellationRequested)
        {
            Statuses.LogFault(result.Outcome, log);
            worker.Send(new Order { Result = result });
        }
    }

    private void CheckSize(DirectoryInfo work)
    {
        var everywhere = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = default };
        if (work.EnumerateFiles("*", everywhere).Sum(file => file.Exists ? file.Length : 0) > settings.Quota)
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted,
                $"The job's files outgrew your quota of {Statuses.Bytes(settings.Quota)} on the server.");
        }
    }
}
