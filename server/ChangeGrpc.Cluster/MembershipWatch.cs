using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace ChangeGrpc.Cluster;

/// <summary>
/// Whenever a silo comes or goes, sees that the board is up and that its jobs use the silos that there are.
/// </summary>
internal sealed class MembershipWatch(
    IClusterMembershipService membership, ClusterBoard board, TileCrew crew, IHostApplicationLifetime lifetime)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Task.Delay(Timeout.Infinite, lifetime.ApplicationStarted)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await foreach (var _ in membership.MembershipUpdates.WithCancellation(stoppingToken))
        {
            try
            {
                await board.WakeAsync(stoppingToken);
                await (board.Hosted is null ? Task.CompletedTask : crew.CountLanesAsync());
            }
            catch (RpcException)
            {
                // The next call of a user tries again.
            }
        }
    }
}
