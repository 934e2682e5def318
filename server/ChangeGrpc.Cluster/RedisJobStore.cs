using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using StackExchange.Redis;

namespace ChangeGrpc.Cluster;

/// <summary>A cluster's jobs, as a Redis hash by job id. They last as well as that Redis keeps its data.</summary>
internal sealed class RedisJobStore(IConnectionMultiplexer redis, IOptions<ClusterOptions> cluster) : IJobStore
{
    private readonly IDatabase database = redis.GetDatabase();

    // The 1 is the format of the keys. The braces keep them on one shard.
    private readonly RedisKey records = $"changegrpc/1/{{{cluster.Value.ClusterId}}}/jobs";
    private readonly RedisKey formerEvents = $"changegrpc/1/{{{cluster.Value.ClusterId}}}/events";

    public IReadOnlyList<JobRecord> Load() =>
        [.. database.HashValues(records).Select(record => JobRecord.Parser.ParseFrom((byte[]?)record))];

    public void Save(JobRecord job) => Change(() => database.HashSet(records, job.Info.JobId, job.ToByteArray()));

    public void Delete(string id) => Change(() => database.HashDelete(records, id));

    public void MigrateEvents(Action<string, EventPage> keep)
    {
        foreach (var id in database.HashKeys(formerEvents))
        {
            keep($"{id}", EventPage.Parser.ParseFrom((byte[]?)database.HashGet(formerEvents, id) ?? []));
            database.HashDelete(formerEvents, id);
        }
    }

    private static void Change(Action change)
    {
        try
        {
            change();
        }
        catch (Exception failure) when (failure is RedisException or RedisTimeoutException)
        {
            // A server's error, such as one of a full disk, helps the operator. The others only list addresses.
            string cause = failure is RedisServerException ? $"refuses: {failure.Message}" : "does not answer.";
            throw Statuses.Error(StatusCode.Unavailable, $"The cluster's Redis {cause}");
        }
    }
}
