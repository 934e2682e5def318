using System.Collections.Concurrent;
using System.Diagnostics;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Server.Workers;

/// <summary>A worker's own side: it does a job or a tile at a time, as its server orders.</summary>
public sealed class WorkerLoop : IDisposable
{
    private static readonly TimeSpan PulseInterval = TimeSpan.FromSeconds(0.5);

    /// <summary>After this long with no tile, the files of jobs that may have ended are closed.</summary>
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(10);

    private readonly MessagePipe<Order, Report> pipe;
    private readonly TileRelay relay;
    private readonly BlockingCollection<TileOrder> tiles = [];
    private readonly Lock reviewing = new();
    private CancellationTokenSource cancellation = new();
    private long pulsedAt;
    private ReviewSession? review;

    private WorkerLoop(Stream orders, Stream reports)
    {
        pipe = new(orders, reports);
        relay = new TileRelay(Send);
        new Thread(WorkTiles) { IsBackground = true }.Start();
    }

    /// <summary>Works until the orders end. Work in hand is then cancelled, but not waited for.</summary>
    public static async Task RunAsync(Stream orders, Stream reports)
    {
        using var loop = new WorkerLoop(orders, reports);
        await foreach (var order in loop.pipe.Incoming.ReadAllAsync())
        {
            loop.Take(order);
        }
    }

    public void Dispose()
    {
        cancellation.Cancel();
        tiles.CompleteAdding();
        pipe.Dispose();
        _ = Task.Run(() =>
        {
            lock (reviewing)
            {
                review?.Dispose();
            }
        });
    }

    private void Take(Order order)
    {
        switch (order.KindCase)
        {
            case Order.KindOneofCase.Job:
                var stop = (cancellation = new()).Token;
                Begin(() => RunJob(order.Job, stop));
                break;
            case Order.KindOneofCase.Review:
                Begin(() => Step(order.Review));
                break;
            case Order.KindOneofCase.Cancel:
                cancellation.Cancel();
                break;
            case Order.KindOneofCase.Tile:
                tiles.Add(order.Tile);
                break;
            default:
                relay.Complete(order.Result);
                break;
        }
    }

    private void Begin(Action work) =>
        new Thread(() => Send(new Report { Outcome = Attempt(work) })) { IsBackground = true }.Start();

    private void RunJob(JobOrder job, CancellationToken stop)
    {
        var operation = OperationDeclaration.Named(job.Operation);
        var request = operation.Method.InputType.Parser.ParseFrom(job.Request);
        void Tell(IMessage @event) => Send(new Report { Event = operation.Wrap(@event, 0).ToByteString() });

        using var outputs = new OutputFolder(job.Folder, request, overwrite: false);
        Tell(OperationRunner.Execute(request, outputs, Tell, HostOf(job), stop));
    }

    private void Step(ReviewOrder order)
    {
        lock (reviewing)
        {
            var job = order.Job;
            review ??= new ReviewSession(
                V1.DetectRequest.Parser.ParseFrom(job.Request), job.Folder, HostOf(job), cancellation.Token);
            review.Step(
                V1.ReviewRequest.Parser.ParseFrom(order.Step),
                response => Send(new Report { Event = response.ToByteString() }));
        }
    }

    private RunHost HostOf(JobOrder job)
    {
        static string Key(V1.InputFile file) => file.Path.Length > 0 ? file.Path : file.Sha256;
        relay.Slots = job.Slots;
        return new RunHost
        {
            Locate = file => job.Files[Key(file)],
            MayRun = file => job.Runnable.Contains(Key(file)),
            Pulse = Pulse,
            Device = (V1.Device)job.Device,
            Tiles = job.Slots > 0 ? relay : null,
            Kept = job.KeptTiles.Length > 0 ? new KeptTiles(job.KeptTiles, job.KeptBytes, Software.Build) : null,
        };
    }

    /// <summary>Always on one thread, as each thread keeps pools of memory of its own.</summary>
    private void WorkTiles()
    {
        using var host = new TileHost();
        while (!tiles.IsCompleted)
        {
            if (!tiles.TryTake(out var tile, Idle))
            {
                host.Forget();
                continue;
            }

            var result = new TileResult { Id = tile.Id };
            var window = new Rectangle(tile.X, tile.Y, tile.Width, tile.Height);
            result.Outcome = Attempt(() => result.File = host.Run(tile.Task, window));
            Send(new Report { Result = result });
        }
    }

    /// <summary>Holds the work back while the server is behind, so that reports pile up at neither end.</summary>
    private void Send(Report report) => pipe.SendAsync(report).GetAwaiter().GetResult();

    private void Pulse()
    {
        if (Stopwatch.GetElapsedTime(pulsedAt) > PulseInterval)
        {
            pulsedAt = Stopwatch.GetTimestamp();
            Send(new Report { Pulse = true });
        }
    }

    private static Outcome Attempt(Action work)
    {
        try
        {
            work();
            return new Outcome();
        }
        catch (Exception failure)
        {
            return Outcome.Of(failure);
        }
    }
}
