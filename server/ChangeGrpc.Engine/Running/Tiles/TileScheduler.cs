using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>Runs a task on many windows at once, and hands the results over in order.</summary>
/// <remarks>Workers stay only a few tiles ahead of the consumer, which bounds memory whatever the scene.</remarks>
internal static class TileScheduler
{
    /// <summary>On this machine's cores.</summary>
    public static IEnumerable<TileOutcome<TResult>> Local<TResult>(
        ITileTask<TResult> task,
        IEnumerable<Rectangle> windows,
        TileExecutor executor,
        int threads,
        CancellationToken cancellation)
    {
        var scheduler = new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, threads).ConcurrentScheduler;
        return InOrder(
            (window, stop) => Task.Factory.StartNew(() => executor.Run(task, window), stop, default, scheduler),
            windows,
            lead: 2 * threads + 1,
            cancellation);
    }

    /// <summary>In other processes, which read the task from a file.</summary>
    public static IEnumerable<TileOutcome<TResult>> Remote<TResult>(
        ITileTask<TResult> task,
        IEnumerable<Rectangle> windows,
        IRemoteTiles remote,
        KeptTiles? kept,
        TileCodec codec,
        Device device,
        string taskFile,
        CancellationToken cancellation)
    {
        codec.Write<(Device, ITileTask)>(taskFile, (device, task));
        var (nameOf, index) = (kept?.NamesFor(taskFile), 0);
        Task<string> Start(Rectangle window, CancellationToken stop) => kept is null
            ? remote.RunAsync(taskFile, window, stop)
            : kept.FindOrWorkAsync(nameOf!(index++, window), () => remote.RunAsync(taskFile, window, stop));

        // Results wait in their files, so many nodes take no more of this one's memory than few.
        return InOrder(Start, windows, 6 * remote.Slots, cancellation).Select(file => codec.Read<TileOutcome<TResult>>(
            file, Path.GetExtension(file) == KeptTiles.Extension ? FileOptions.None : FileOptions.DeleteOnClose));
    }

    private static IEnumerable<T> InOrder<T>(
        Func<Rectangle, CancellationToken, Task<T>> start,
        IEnumerable<Rectangle> windows,
        int lead,
        CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var remaining = windows.GetEnumerator();
        Queue<Task<T>> ahead = [];
        try
        {
            while (true)
            {
                while (ahead.Count < lead && remaining.MoveNext())
                {
                    ahead.Enqueue(start(remaining.Current, stop.Token));
                }

                if (!ahead.TryDequeue(out var next))
                {
                    yield break;
                }

                // Asking for the result at once could run the task on this thread, as one worker too many.
                Task.WaitAny([next], CancellationToken.None);
                yield return next.GetAwaiter().GetResult();
            }
        }
        finally
        {
            // The context closes its files after this, so no task may still be using them.
            stop.Cancel();
            Task rest = Task.WhenAll(ahead);
            rest.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
