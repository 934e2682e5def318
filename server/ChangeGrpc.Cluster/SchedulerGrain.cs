using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace ChangeGrpc.Cluster;

/// <summary>The cluster's one job scheduler, on whichever node Orleans puts it.</summary>
[Reentrant]
[KeepAlive]
internal sealed class SchedulerGrain(ClusterScheduler node, ILogger<SchedulerGrain> log) : Grain, ISchedulerGrain
{
    private JobScheduler scheduler = null!;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        node.Hosted = scheduler =
            await Task.Run(() => ActivatorUtilities.CreateInstance<JobScheduler>(ServiceProvider), cancellationToken);
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        node.Hosted = null;
        await scheduler.DisposeAsync();
    }

    public Task<GrainReply> SubmitAsync(byte[] job) => ReplyAsync(
        async () => new JobAccepted { JobId = await scheduler.SubmitAsync(JobRecord.Parser.ParseFrom(job)) });

    public Task<GrainReply> ReadAsync(string user, string id, ulong after) =>
        ReplyAsync(() => scheduler.ReadAsync(user, id, after, CancellationToken.None));

    public Task<GrainReply> GetAsync(string user, string id) => ReplyAsync(() => scheduler.GetAsync(user, id));

    public Task<GrainReply> ListAsync(string user, uint limit) => ReplyAsync(() => scheduler.ListAsync(user, limit));

    public Task<GrainReply> CancelAsync(string user, string id) => ReplyAsync(() => scheduler.CancelAsync(user, id));

    public Task<GrainReply> DeleteAsync(string user, string id) => ReplyAsync(() => scheduler.DeleteAsync(user, id));

    public Task<GrainReply> MakeRoomAsync(string user, long bytes) =>
        ReplyAsync(() => scheduler.MakeRoomAsync(user, bytes));

    /// <summary>The scheduler blocks on its store, which a grain's own turn must not.</summary>
    private Task<GrainReply> ReplyAsync<T>(Func<Task<T>> call)
        where T : IMessage
    {
        if (scheduler.IsReplaced)
        {
            // Should Orleans still count on this one, it comes up afresh, and its jobs go on.
            DeactivateOnIdle();
        }

        return Task.Run(async () =>
        {
            try
            {
                return new GrainReply((await call()).ToByteArray(), []);
            }
            catch (Exception failure)
            {
                return new GrainReply([], Statuses.Describe(failure, log).ToByteArray());
            }
        });
    }

    private Task<GrainReply> ReplyAsync(Func<Task> call) => ReplyAsync(async () =>
    {
        await call();
        return new Empty();
    });
}
