using System.Collections.Concurrent;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Takes the records of ended jobs to the store, however long that is away.</summary>
/// <remarks>
/// A record waits in the data folder, beside the job's results. So the job's end is lasting at once, and whichever
/// server next holds the folder delivers what this one could not.
/// </remarks>
internal sealed class JobOutbox : IAsyncDisposable
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, JobRecord> waiting = [];

    /// <summary>Keeps a delivery from bringing back a job that has just been deleted.</summary>
    private readonly Lock delivering = new();

    private readonly IJobStore store;
    private readonly DataFolder folder;
    private readonly ILogger log;
    private readonly Timer retry;
    private int isDelivering;
    private bool hasFailed;

    public JobOutbox(IJobStore store, DataFolder folder, ILogger log)
    {
        (this.store, this.folder, this.log) = (store, folder, log);
        retry = new Timer(_ => Deliver(), null, RetryInterval, RetryInterval);
    }

    /// <summary>A stored job as it ended, if its end is waiting here, and else as it is.</summary>
    public JobRecord Recover(JobRecord stored)
    {
        string id = stored.Info.JobId;
        return File.Exists(PathOf(id))
            ? waiting[id] = JobRecord.Parser.ParseFrom(File.ReadAllBytes(PathOf(id)))
            : stored;
    }

    /// <summary>Makes an end lasting.</summary>
    public void Write(JobRecord ended)
    {
        string path = PathOf(ended.Info.JobId), draft = $"{path}.draft";
        try
        {
            using (var file = File.Create(draft))
            {
                ended.WriteTo(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Starts to deliver an end, even one that could not be written.</summary>
    public void Send(JobRecord ended)
    {
        waiting[ended.Info.JobId] = ended;
        retry.Change(TimeSpan.Zero, RetryInterval);
    }

    /// <summary>Deletes a job from the store, and from here.</summary>
    public void Delete(string id)
    {
        lock (delivering)
        {
            store.Delete(id);
            Remove(id);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await retry.DisposeAsync();
        Deliver();
    }

    private void Deliver()
    {
        if (Interlocked.Exchange(ref isDelivering, 1) == 1)
        {
            return;
        }

        try
        {
            foreach (string id in waiting.Keys)
            {
                Deliver(id);
            }

            hasFailed = false;
        }
        catch (Exception failure)
        {
            if (!hasFailed)
            {
                log.RecordsDelayed(failure.Message);
            }

            hasFailed = true;
        }
        finally
        {
            Volatile.Write(ref isDelivering, 0);
        }
    }

    private void Deliver(string id)
    {
        lock (delivering)
        {
            if (waiting.TryGetValue(id, out var record))
            {
                store.Save(record);
                Remove(id);
            }
        }
    }

    private void Remove(string id)
    {
        File.Delete(PathOf(id));
        waiting.TryRemove(id, out _);
    }

    private string PathOf(string id) => Path.Combine(folder.Outbox, id);
}
