using ChangeGrpc.Server.Jobs;

namespace ChangeGrpc.Cluster;

/// <summary><see cref="IJobScheduler"/> in terms that travel between silos.</summary>
internal interface ISchedulerGrain : IGrainWithIntegerKey
{
    Task<GrainReply> SubmitAsync(byte[] job);

    Task<GrainReply> ReadAsync(string user, string id, ulong after);

    Task<GrainReply> GetAsync(string user, string id);

    Task<GrainReply> ListAsync(string user, uint limit);

    Task<GrainReply> CancelAsync(string user, string id);

    Task<GrainReply> DeleteAsync(string user, string id);

    Task<GrainReply> MakeRoomAsync(string user, long bytes);
}
