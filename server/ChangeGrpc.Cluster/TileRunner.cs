using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Services;
using ChangeGrpc.Server.Workers;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Cluster;

/// <summary>Works tiles in a process for each core, so that no file can bring the node down.</summary>
/// <remarks>
/// They give way to a job's own process, whose writing is what every other node ends up waiting for.
/// </remarks>
internal sealed class TileRunner(ServerSettings settings, ILogger<WorkerPool> log) : IDisposable
{
    private readonly WorkerPool workers = new(settings, log) { Yields = true };
    private readonly SemaphoreSlim cores = new(Environment.ProcessorCount);

    public async Task<TileResult> RunAsync(TileOrder order)
    {
        await cores.WaitAsync();
        try
        {
            return await TryAsync(order, isLastTry: false) ?? (await TryAsync(order, isLastTry: true))!;
        }
        finally
        {
            cores.Release();
        }
    }

    public void Dispose() => workers.Dispose();

    /// <summary>Null if the worker crashed, which need not have been the tile's doing.</summary>
    private async Task<TileResult?> TryAsync(TileOrder order, bool isLastTry)
    {
        var worker = workers.Take();
        try
        {
            worker.Send(new Order { Tile = order });
            var report = await worker.ReceiveAsync(inspect: null, CancellationToken.None);
            workers.GiveBack(worker);
            Telemetry.Tiles.Add(1);
            return report.Result;
        }
        catch (RpcException failure)
        {
            worker.Dispose();
            return failure.StatusCode == StatusCode.Internal && !isLastTry
                ? null
                : new TileResult { Id = order.Id, Outcome = Statuses.OutcomeOf(failure) };
        }
    }
}
