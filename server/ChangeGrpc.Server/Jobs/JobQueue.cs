using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Decides which waiting job runs next. It serves one thread at a time.</summary>
/// <remarks>
/// The turn is of the user with the fewest running jobs, and among those of the one served longest ago. That user's
/// oldest job starts when its memory is free, and nothing overtakes it meanwhile; one too large for that runs alone.
/// </remarks>
internal sealed class JobQueue(ServerSettings settings)
{
    private readonly List<Job> waiting = [];
    private readonly List<Job> running = [];
    private readonly Dictionary<string, long> lastTurns = [];
    private long turns;

    /// <summary>About the most bytes that a request takes. That depends on its tiles, and not on its scene.</summary>
    public static long MemoryOf(IMessage request)
    {
        var run = OperationDeclaration.RunSettingsOf(request);
        int threads = run.HasThreads
            ? Math.Min(run.Threads, 4 * Environment.ProcessorCount)
            : Environment.ProcessorCount;
        double tiles = threads * (run.HasTileSize ? Math.Pow(run.TileSize / 512.0, 2) : 1);
        bool holdsFeatures = request is FeaturesRequest or ClassifyRequest or LandcoverChangeRequest
            or DetectRequest { Training: not null } or DetectRequest { Model: not null };
        return (long)(1e6 * (holdsFeatures ? 1100 + 350 * tiles : 600 + 200 * tiles));
    }

    public int WaitingOf(string user) => waiting.Count(job => job.Record.User == user);

    public bool IsRunning(Job job) => running.Contains(job);

    public void Add(Job job)
    {
        waiting.Add(job);
        Telemetry.Queued.Add(1);
    }

    /// <summary>The job that may start now, which then counts as running; null if there is none.</summary>
    public Job? Next()
    {
        var next = waiting.MinBy(job => (
            running.Count(other => other.Record.User == job.Record.User),
            lastTurns.GetValueOrDefault(job.Record.User)));
        if (next is null || running.Count >= settings.ConcurrentJobs
            || (running.Count > 0 && running.Append(next).Sum(job => MemoryOf(job.Request)) > settings.Memory))
        {
            return null;
        }

        Remove(next);
        running.Add(next);
        Telemetry.Running.Add(1);
        lastTurns[next.Record.User] = ++turns;
        return next;
    }

    public void Remove(Job job)
    {
        Telemetry.Queued.Add(waiting.Remove(job) ? -1 : 0);
        Telemetry.Running.Add(running.Remove(job) ? -1 : 0);
    }
}
