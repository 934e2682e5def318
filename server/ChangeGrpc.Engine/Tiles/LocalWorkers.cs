using ChangeGrpc.Engine.Inputs;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>Runs tile tasks on this machine's cores, and hands their results over in order.</summary>
/// <remarks>Workers stay only a few tiles ahead of the consumer, which bounds memory whatever the scene.</remarks>
internal static class LocalWorkers
{
    public static IEnumerable<TResult> Map<TResult>(
        ITileTask<TResult> task,
        IEnumerable<Rectangle> windows,
        SourceReader reader,
        int threads,
        CancellationToken cancellation)
    {
        var scheduler = new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, threads).ConcurrentScheduler;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var remaining = windows.GetEnumerator();
        Queue<Task<TResult>> ahead = [];
        try
        {
            while (true)
            {
                while (ahead.Count < 2 * threads + 1 && remaining.MoveNext())
                {
                    var window = remaining.Current;
                    ahead.Enqueue(
                        Task.Factory.StartNew(() => task.Run(window, reader), stop.Token, default, scheduler));
                }

                if (!ahead.TryDequeue(out var next))
                {
                    yield break;
                }

                // Asking for the result at once could run the task on this thread, as one worker too many.
                Task.WaitAny([next], CancellationToken.None);
                var result = next.GetAwaiter().GetResult();
                using (result as IDisposable)
                {
                    yield return result;
                }
            }
        }
        finally
        {
            // The reader closes its files after this, so no task may still be using them.
            stop.Cancel();
            ((Task)Task.WhenAll(ahead)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
                .GetAwaiter()
                .GetResult();
        }
    }
}
