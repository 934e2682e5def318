using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace ChangeGrpc.Cluster;

/// <summary>The cluster's one job board, on whichever node Orleans puts it.</summary>
[Reentrant]
[KeepAlive]
internal sealed class BoardGrain(ClusterBoard node, ILogger<BoardGrain> log) : Grain, IBoardGrain
{
    private JobBoard board = null!;

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        node.Hosted = board =
            await Task.Run(() => ActivatorUtilities.CreateInstance<JobBoard>(ServiceProvider), cancellationToken);
    }

    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        node.Hosted = null;
        await board.DisposeAsync();
    }

    public Task<Answer> SubmitAsync(byte[] job) =>
        AnswerAsync(async () => new JobAccepted { JobId = await board.SubmitAsync(JobRecord.Parser.ParseFrom(job)) });

    public Task<Answer> ReadAsync(string user, string id, ulong after) =>
        AnswerAsync(() => board.ReadAsync(user, id, after, CancellationToken.None));

    public Task<Answer> GetAsync(string user, string id) => AnswerAsync(() => board.GetAsync(user, id));

    public Task<Answer> ListAsync(string user, uint limit) => AnswerAsync(() => board.ListAsync(user, limit));

    public Task<Answer> CancelAsync(string user, string id) => AnswerAsync(() => board.CancelAsync(user, id));

    public Task<Answer> DeleteAsync(string user, string id) => AnswerAsync(() => board.DeleteAsync(user, id));

    public Task<Answer> MakeRoomAsync(string user, long bytes) => AnswerAsync(() => board.MakeRoomAsync(user, bytes));

    /// <summary>The board blocks on its store, which a grain's own turn must not.</summary>
    private Task<Answer> AnswerAsync<T>(Func<Task<T>> call)
        where T : IMessage => Task.Run(async () =>
        {
            try
            {
                return new Answer((await call()).ToByteArray(), []);
            }
            catch (Exception failure)
            {
                return new Answer([], Statuses.Describe(failure, log).ToByteArray());
            }
        });

    private Task<Answer> AnswerAsync(Func<Task> call) => AnswerAsync(async () =>
    {
        await call();
        return new Empty();
    });
}
