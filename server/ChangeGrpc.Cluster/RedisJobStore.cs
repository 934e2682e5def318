using ChangeGrpc.Server.Jobs;
using Google.Protobuf;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using StackExchange.Redis;

namespace ChangeGrpc.Cluster;

/// <summary>A cluster's jobs, as two Redis hashes by job id. They last as well as that Redis keeps its data.</summary>
internal sealed class RedisJobStore(IConnectionMultiplexer redis, IOptions<ClusterOptions> cluster) : IJobStore
{
    private readonly IDatabase database = redis.GetDatabase();

    // The 1 is the format. The braces keep both keys on one shard.
    private readonly RedisKey records = $"changegrpc/1/{{{cluster.Value.ClusterId}}}/jobs";
    private readonly RedisKey logs = $"changegrpc/1/{{{cluster.Value.ClusterId}}}/events";

    public IReadOnlyList<JobRecord> Load() =>
        [.. database.HashValues(records).Select(record => JobRecord.Parser.ParseFrom((byte[]?)record))];

    public void Save(JobRecord job, EventPage events)
    {
        // The events come first, as they count only once the record says that the job has ended.
        database.HashSet(logs, job.Info.JobId, events.ToByteArray());
        database.HashSet(records, job.Info.JobId, job.ToByteArray());
    }

    public EventPage Events(string id) => EventPage.Parser.ParseFrom((byte[]?)database.HashGet(logs, id) ?? []);

    public void Delete(string id)
    {
        database.HashDelete(records, id);
        database.HashDelete(logs, id);
    }
}
