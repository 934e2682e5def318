using ChangeGrpc.Server.Jobs;

namespace ChangeGrpc.Cluster;

/// <summary><see cref="IJobBoard"/> in terms that travel between silos.</summary>
internal interface IBoardGrain : IGrainWithIntegerKey
{
    Task<Answer> SubmitAsync(byte[] job);

    Task<Answer> ReadAsync(string user, string id, ulong after);

    Task<Answer> GetAsync(string user, string id);

    Task<Answer> ListAsync(string user, uint limit);

    Task<Answer> CancelAsync(string user, string id);

    Task<Answer> DeleteAsync(string user, string id);

    Task<Answer> MakeRoomAsync(string user, long bytes);
}
