using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Jobs;

/// <summary>
/// The stored jobs, and the rules by which they and files are removed. It serves one thread at a time.
/// </summary>
/// <remarks>The inputs of a job that has not ended, and the outputs of any job, are never removed.</remarks>
/// <param name="arriving">The outputs that running jobs are moving into the store.</param>
internal sealed class JobCatalog(
    IJobStore store,
    JobOutbox outbox,
    EventLogs logs,
    FileStore files,
    ServerSettings settings,
    Func<IEnumerable<OutputFile>> arriving)
{
    private const int MostJobsOfUser = 2000;

    private readonly Dictionary<string, JobRecord> jobs =
        store.Load().Select(outbox.Recover).ToDictionary(job => job.Info.JobId);

    /// <summary>From the oldest.</summary>
    public IEnumerable<JobRecord> Unfinished =>
        jobs.Values.Where(job => job.Info.Ended is null).OrderBy(job => job.Info.Accepted);

    /// <summary>From the newest.</summary>
    public IEnumerable<JobRecord> Of(string user) =>
        jobs.Values.Where(job => job.User == user).OrderByDescending(job => job.Info.Accepted);

    public static RpcException NotFound() =>
        Statuses.Error(StatusCode.NotFound, "The server has no such job of yours. It may have expired.");

    public JobRecord Find(string user, string id) =>
        jobs.TryGetValue(id, out var job) && job.User == user ? job : throw NotFound();

    public void Add(JobRecord job)
    {
        store.Save(job);
        jobs[job.Info.JobId] = job;
    }

    /// <summary>Notes a job's end at once, whether or not the store can take it now.</summary>
    public void End(JobRecord job)
    {
        jobs[job.Info.JobId] = job;
        outbox.Send(job);
    }

    /// <summary>
    /// Removes a job that has ended, with its outputs, and those inputs that have not been used since.
    /// </summary>
    public void Delete(JobRecord job)
    {
        Forget(job);
        var (mine, needed) = (files.Of(job.User), Needed(job.User));
        foreach (string sha256 in job.Info.Files.Select(file => file.Sha256).Except(needed))
        {
            mine.Remove(mine.Info(sha256), DateTime.MaxValue);
        }

        foreach (string sha256 in job.Inputs.Except(needed))
        {
            mine.Remove(mine.Info(sha256), job.Info.Ended.ToDateTime());
        }
    }

    /// <summary>Removes what has been kept long enough.</summary>
    public void Expire()
    {
        foreach (string user in files.Users)
        {
            Of(user).Skip(MostJobsOfUser).Where(job => job.Info.Ended is not null).ToList().ForEach(Forget);
            Evict(user, DateTime.UtcNow - settings.Keep, isEnough: () => false);
        }

        // A crash between the deletions of a job and of its log leaves the log.
        logs.WrittenBefore(DateTime.UtcNow - settings.Keep).Except(jobs.Values.Select(LogOf)).ToList()
            .ForEach(logs.Delete);
    }

    public void MakeRoom(string user, long bytes)
    {
        var mine = files.Of(user);
        bool Fits() => mine.Used + bytes <= settings.Quota;
        if (Fits() || mine.Count() + bytes <= settings.Quota)
        {
            return;
        }

        if (bytes <= settings.Quota)
        {
            Evict(user, DateTime.UtcNow - settings.Grace, Fits);
        }

        if (!Fits())
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted,
                $"That does not fit your quota of {Statuses.Bytes(settings.Quota)} on the server, of which "
                + $"{Statuses.Bytes(mine.Used)} is in recent use. "
                + "Try later, or free some with 'changegrpc jobs delete'.");
        }
    }

    /// <summary>Removes a user's loose files and then jobs, from the oldest, if they are older than a time.</summary>
    private void Evict(string user, DateTime before, Func<bool> isEnough)
    {
        var mine = files.Of(user);
        void Drop(IEnumerable<FileInfo> candidates)
        {
            var needed = Needed(user);
            foreach (var file in candidates.Where(file => !needed.Contains(file.Name)).TakeWhile(_ => !isEnough()))
            {
                mine.Remove(file, before);
            }
        }

        Drop(mine.All.Where(file => file.LastWriteTimeUtc <= before).OrderBy(file => file.LastWriteTimeUtc));
        foreach (var job in Of(user).Reverse().Where(job => job.Info.Ended?.ToDateTime() <= before).ToList())
        {
            if (!isEnough())
            {
                Forget(job);
                Drop(job.Info.Files.Select(file => mine.Info(file.Sha256)));
            }
        }
    }

    private void Forget(JobRecord job)
    {
        outbox.Delete(job.Info.JobId);
        jobs.Remove(job.Info.JobId);
        if (!jobs.Values.Any(other => LogOf(other) == LogOf(job)))
        {
            logs.Delete(LogOf(job));
        }
    }

    private static string LogOf(JobRecord job) => job.EventLog.Length > 0 ? job.EventLog : job.Info.JobId;

    private HashSet<string> Needed(string user) =>
    [
        .. Of(user).Where(job => job.Info.Ended is null).SelectMany(job => job.Inputs),
        .. Of(user).SelectMany(job => job.Info.Files).Concat(arriving()).Select(file => file.Sha256),
    ];
}
