namespace ChangeGrpc.Server.Jobs;

/// <summary>Where jobs outlast the process. Each change is whole and lasting when its call returns.</summary>
internal interface IJobStore
{
    IReadOnlyList<JobRecord> Load();

    /// <param name="events">Its log, which is empty until it has ended.</param>
    void Save(JobRecord job, EventPage events);

    EventPage Events(string id);

    void Delete(string id);
}
