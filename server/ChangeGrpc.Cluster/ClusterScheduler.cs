using System.Diagnostics;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cluster;

/// <summary>A node's client of the scheduler grain. A call waits while the grain moves from a lost node.</summary>
internal sealed class ClusterScheduler(IGrainFactory grains) : IJobScheduler
{
    private static readonly TimeSpan FailoverTimeout = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(0.5);

    /// <summary>The scheduler itself, while the grain is on this node.</summary>
    public JobScheduler? Hosted { get; set; }

    /// <summary>Whether a call failed because a silo was lost, or is coming or going.</summary>
    public static bool IsOutage(Exception failure) => failure is OrleansException or TimeoutException;

    public async Task<string> SubmitAsync(JobRecord job) =>
        JobAccepted.Parser.ParseFrom(await CallAsync(scheduler => scheduler.SubmitAsync(job.ToByteArray()))).JobId;

    public async Task<EventPage> ReadAsync(string user, string id, ulong after, CancellationToken cancellation) =>
        EventPage.Parser.ParseFrom(await CallAsync(scheduler => scheduler.ReadAsync(user, id, after), cancellation));

    public async Task<JobInfo> GetAsync(string user, string id) =>
        JobInfo.Parser.ParseFrom(await CallAsync(scheduler => scheduler.GetAsync(user, id)));

    public async Task<ListJobsResponse> ListAsync(string user, uint limit) =>
        ListJobsResponse.Parser.ParseFrom(await CallAsync(scheduler => scheduler.ListAsync(user, limit)));

    public Task CancelAsync(string user, string id) => CallAsync(scheduler => scheduler.CancelAsync(user, id));

    public Task DeleteAsync(string user, string id) => CallAsync(scheduler => scheduler.DeleteAsync(user, id));

    public Task MakeRoomAsync(string user, long bytes) => CallAsync(scheduler => scheduler.MakeRoomAsync(user, bytes));

    public Task<bool> DrainAsync(CancellationToken limit) => Hosted?.DrainAsync(limit) ?? Task.FromResult(false);

    /// <summary>
    /// Has Orleans bring the grain up if it is nowhere, so that its jobs go on though nobody asks for them.
    /// </summary>
    public Task ActivateAsync(CancellationToken cancellation) =>
        CallAsync(scheduler => scheduler.ListAsync("", 1), cancellation);

    private async Task<byte[]> CallAsync(
        Func<ISchedulerGrain, Task<GrainReply>> call, CancellationToken cancellation = default)
    {
        var waited = Stopwatch.StartNew();
        for (; waited.Elapsed < FailoverTimeout; await Task.Delay(RetryDelay, cancellation))
        {
            try
            {
                var reply = await call(grains.GetGrain<ISchedulerGrain>(0)).WaitAsync(cancellation);
                Statuses.ThrowIfFailed(ByteString.CopyFrom(reply.Failure));
                return reply.Message;
            }
            catch (Exception failure) when (IsOutage(failure))
            {
                // Every call may safely be made again.
            }
        }

        throw Statuses.Error(StatusCode.Unavailable, "This node cannot reach the rest of its cluster.");
    }
}
