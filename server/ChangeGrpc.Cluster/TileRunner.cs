using System.Diagnostics;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using Grpc.Core;

namespace ChangeGrpc.Cluster;

/// <summary>Works tiles in a process for each core, so that no file can bring the node down.</summary>
/// <remarks>
/// They give way to a job's own process, whose writing is what every other node ends up waiting for. Each is
/// confined to the folder of one job's worker, so it too serves one user.
/// </remarks>
internal sealed class TileRunner(ServerSettings settings, WorkerLauncher launcher) : IDisposable
{
    /// <summary>The tiles of running jobs come in turns, and none is to lose its workers between them.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(30);

    private readonly WorkerPool workers = new(settings, Environment.ProcessorCount, Linger);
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
        var worker = workers.Take(order.WorkerFolder)
            ?? launcher.Start(new WorkerFolder(order.WorkerFolder), ProcessPriorityClass.BelowNormal);
        try
        {
            worker.Send(new Order { Tile = order });
            var report = await worker.ReceiveAsync(inspect: null, CancellationToken.None);
            workers.Return(order.WorkerFolder, worker);
            Telemetry.Tiles.Add(1);
            return report.Result;
        }
        catch (RpcException failure)
        {
            worker.Dispose();
            return failure.StatusCode == StatusCode.Internal && !isLastTry
                ? null
                : new TileResult { Id = order.Id, Outcome = Outcome.Of(failure) };
        }
    }
}
