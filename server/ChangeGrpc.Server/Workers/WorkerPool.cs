using System.Diagnostics;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Server.Workers;

/// <summary>Keeps idle workers, as a new one takes seconds to load GDAL and to compile its kernels.</summary>
/// <remarks>A worker goes back only to its owner, since a file that it has opened may have taken it over.</remarks>
internal sealed class WorkerPool : IDisposable
{
    /// <summary>A worker that holds more than this when idle is replaced, which also bounds any leak.</summary>
    private const long MostIdleBytes = 1_000_000_000;

    private readonly List<(string Owner, Worker Worker, long Since)> idle = [];
    private readonly long mostBytes;
    private readonly int capacity;
    private readonly TimeSpan linger;
    private readonly Timer? trimming;
    private bool isClosed;

    /// <param name="capacity">How many workers it keeps: those that were used last.</param>
    /// <param name="linger">How long it keeps further ones.</param>
    public WorkerPool(ServerSettings settings, int capacity, TimeSpan linger = default)
    {
        (mostBytes, this.capacity, this.linger) = (Math.Min(MostIdleBytes, settings.Memory / 4), capacity, linger);
        trimming = linger > TimeSpan.Zero ? new Timer(_ => Trim(), null, linger, linger) : null;
    }

    /// <summary>It also keeps further workers for as long as all together hold less memory than this.</summary>
    public long Budget { get; init; }

    /// <summary>The owner's most recently used worker, if there is one.</summary>
    public Worker? Take(string owner)
    {
        Evict(place => !idle[place].Worker.IsAlive);
        lock (idle)
        {
            int place = idle.FindLastIndex(entry => entry.Owner == owner);
            if (place < 0)
            {
                return null;
            }

            var worker = idle[place].Worker;
            idle.RemoveAt(place);
            return worker;
        }
    }

    /// <summary>Takes over a worker whose work ended in good order.</summary>
    public void Return(string owner, Worker worker)
    {
        lock (idle)
        {
            idle.Add((owner, worker, Stopwatch.GetTimestamp()));
        }

        Trim();
    }

    public void Clear() => Evict(_ => true);

    public void Dispose()
    {
        isClosed = true;
        trimming?.Dispose();
        Clear();
    }

    private void Trim()
    {
        Evict(place => isClosed || idle[place].Worker.Memory > mostBytes);
        Evict(place => place < idle.Count - capacity
            && Stopwatch.GetElapsedTime(idle[place].Since) >= linger
            && idle.Skip(place).Sum(entry => entry.Worker.Memory) >= Budget);
    }

    private void Evict(Func<int, bool> isUnwanted)
    {
        List<Worker> unwanted;
        lock (idle)
        {
            unwanted = [.. Enumerable.Range(0, idle.Count).Where(isUnwanted).Select(place => idle[place].Worker)];
            idle.RemoveAll(entry => unwanted.Contains(entry.Worker));
        }

        unwanted.ForEach(worker => worker.Dispose());
    }
}
