using ChangeGrpc.Server.Hosting;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Workers;

/// <summary>Keeps workers between jobs, as a new one takes seconds to load GDAL and to compile its kernels.</summary>
internal sealed class WorkerPool(ServerSettings settings, ILogger<WorkerPool> log) : IDisposable
{
    /// <summary>A worker that holds more than this when idle is replaced, which also bounds any leak.</summary>
    private const long MostIdleBytes = 1_000_000_000;

    private readonly Stack<Worker> idle = [];
    private bool isClosed;

    /// <summary>Whether its workers give way to other processes.</summary>
    public bool Yields { get; init; }

    /// <summary>A worker, to be given back if its work ends in good order, and else disposed.</summary>
    public Worker Take()
    {
        lock (idle)
        {
            while (idle.TryPop(out var worker))
            {
                if (worker.IsAlive)
                {
                    return worker;
                }

                worker.Dispose();
            }
        }

        return new Worker(settings, Yields, log);
    }

    public void GiveBack(Worker worker)
    {
        bool isLean = worker.Memory <= Math.Min(MostIdleBytes, settings.Memory / 4);
        lock (idle)
        {
            if (isLean && !isClosed)
            {
                idle.Push(worker);
                return;
            }
        }

        worker.Dispose();
    }

    public void Dispose()
    {
        lock (idle)
        {
            isClosed = true;
            while (idle.TryPop(out var worker))
            {
                worker.Dispose();
            }
        }
    }
}
