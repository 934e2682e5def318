using System.Collections.Concurrent;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Server.Diagnostics;

namespace ChangeGrpc.Server.Workers;

/// <summary>A job's way from its worker to the cluster: it asks its server for each tile.</summary>
internal sealed class TileRelay(Action<Report> send) : IRemoteTiles
{
    private readonly ConcurrentDictionary<long, TaskCompletionSource<TileResult>> awaited = [];
    private long lastId;

    public int Slots { get; set; }

    public async Task<string> RunAsync(string taskFile, Rectangle window, CancellationToken cancellation)
    {
        var order = new TileOrder { Id = Interlocked.Increment(ref lastId), Task = taskFile };
        (order.X, order.Y, order.Width, order.Height) = (window.X, window.Y, window.Width, window.Height);
        var answer = awaited[order.Id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            send(new Report { Tile = order });
            var result = await answer.Task.WaitAsync(cancellation);
            Statuses.ThrowIfFailed(result.Outcome.Failure);
            return result.File;
        }
        finally
        {
            awaited.TryRemove(order.Id, out _);
        }
    }

    /// <summary>Takes a result, which nobody may be waiting for any more.</summary>
    public void Complete(TileResult result) => awaited.GetValueOrDefault(result.Id)?.TrySetResult(result);
}
