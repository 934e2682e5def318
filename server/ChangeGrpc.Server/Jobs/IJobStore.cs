namespace ChangeGrpc.Server.Jobs;

/// <summary>
/// Where jobs outlast the process. Each change is whole and lasting when its call returns. Any thread may call it.
/// </summary>
internal interface IJobStore
{
    IReadOnlyList<JobRecord> Load();

    void Save(JobRecord job);

    void Delete(string id);

    /// <summary>Hands over the events of each job that format 1 kept here, and then drops them.</summary>
    void MigrateEvents(Action<string, EventPage> keep);
}
