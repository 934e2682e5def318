using System.Diagnostics;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Services;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cluster;

/// <summary>A node's way to the board grain. A call waits while the grain moves from a node that was lost.</summary>
internal sealed class ClusterBoard(IGrainFactory grains) : IJobBoard
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.5);

    /// <summary>The board itself, while the grain is on this node.</summary>
    public JobBoard? Hosted { get; set; }

    /// <summary>Whether a call failed because a silo was lost, or is coming or going.</summary>
    public static bool IsOutage(Exception failure) => failure is OrleansException or TimeoutException;

    public async Task<string> SubmitAsync(JobRecord job) =>
        JobAccepted.Parser.ParseFrom(await AskAsync(board => board.SubmitAsync(job.ToByteArray()))).JobId;

    public async Task<EventPage> ReadAsync(string user, string id, ulong after, CancellationToken cancellation) =>
        EventPage.Parser.ParseFrom(await AskAsync(board => board.ReadAsync(user, id, after), cancellation));

    public async Task<JobInfo> GetAsync(string user, string id) =>
        JobInfo.Parser.ParseFrom(await AskAsync(board => board.GetAsync(user, id)));

    public async Task<ListJobsResponse> ListAsync(string user, uint limit) =>
        ListJobsResponse.Parser.ParseFrom(await AskAsync(board => board.ListAsync(user, limit)));

    public Task CancelAsync(string user, string id) => AskAsync(board => board.CancelAsync(user, id));

    public Task DeleteAsync(string user, string id) => AskAsync(board => board.DeleteAsync(user, id));

    public Task MakeRoomAsync(string user, long bytes) => AskAsync(board => board.MakeRoomAsync(user, bytes));

    public Task<bool> DrainAsync(CancellationToken limit) => Hosted?.DrainAsync(limit) ?? Task.FromResult(false);

    /// <summary>
    /// Has Orleans bring the grain up if it is nowhere, so that its jobs go on though nobody asks for them.
    /// </summary>
    public Task WakeAsync(CancellationToken cancellation) => AskAsync(board => board.ListAsync("", 1), cancellation);

    private async Task<byte[]> AskAsync(Func<IBoardGrain, Task<Answer>> call, CancellationToken cancellation = default)
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < Patience; await Task.Delay(Pause, cancellation))
        {
            try
            {
                var answer = await call(grains.GetGrain<IBoardGrain>(0)).WaitAsync(cancellation);
                Statuses.ThrowIfFailed(ByteString.CopyFrom(answer.Failure));
                return answer.Message;
            }
            catch (Exception failure) when (IsOutage(failure))
            {
                // Every call may safely be made again.
            }
        }

        throw Statuses.Error(StatusCode.Unavailable, "This node cannot reach the rest of its cluster.");
    }
}
