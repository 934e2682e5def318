namespace ChangeGrpc.Server.Jobs;

/// <summary>Moves events from the job store, where format 1 kept them, to logs.</summary>
internal static class EventMigration
{
    /// <summary>The store keeps a job's events until its log is on disk, so this may safely be cut short.</summary>
    public static void Run(IJobStore store, EventLogs logs)
    {
        var records = new Lazy<Dictionary<string, JobRecord>>(() => store.Load().ToDictionary(job => job.Info.JobId));
        store.MigrateEvents((id, events) =>
        {
            if (records.Value.GetValueOrDefault(id) is not { Info.Ended: not null, EventLog: "" } record)
            {
                return;
            }

            using var log = logs.Create(id);
            foreach (var response in events.Responses.Skip(JobEvents.OpeningCount))
            {
                log.Append(response);
            }

            log.FlushToDisk();
            (record.EventLog, record.LoggedEvents) = (id, log.Count);
            store.Save(record);
        });
    }
}
