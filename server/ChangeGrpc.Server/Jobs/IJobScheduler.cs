using ChangeGrpc.V1;

namespace ChangeGrpc.Server.Jobs;

/// <summary>The jobs of a server or of a cluster. A job of another user is as unknown as one that never was.</summary>
internal interface IJobScheduler
{
    /// <summary>Stores a job and gives its id, or that of the one that has its request id already.</summary>
    Task<string> SubmitAsync(JobRecord job);

    /// <summary>
    /// The events after a sequence number, as soon as there are any, or none after a heartbeat's time.
    /// </summary>
    Task<EventPage> ReadAsync(string user, string id, ulong after, CancellationToken cancellation);

    Task<JobInfo> GetAsync(string user, string id);

    Task<ListJobsResponse> ListAsync(string user, uint limit);

    Task CancelAsync(string user, string id);

    Task DeleteAsync(string user, string id);

    /// <summary>Removes a user's oldest things until so many more bytes fit the quota, or else throws.</summary>
    Task MakeRoomAsync(string user, long bytes);

    /// <summary>
    /// Starts no more jobs in this process, and waits for those that run. Tells whether there were any.
    /// </summary>
    Task<bool> DrainAsync(CancellationToken limit);
}
