using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace ChangeGrpc.Cluster;

/// <summary>
/// Whenever a silo comes or goes, sees that the scheduler is up and that its jobs use the silos that there are.
/// </summary>
internal sealed class MembershipMonitor(
    IClusterMembershipService membership,
    ClusterScheduler scheduler,
    TileDispatcher dispatcher,
    IHostApplicationLifetime lifetime) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Task.Delay(Timeout.Infinite, lifetime.ApplicationStarted)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await foreach (var _ in membership.MembershipUpdates.WithCancellation(stoppingToken))
        {
            try
            {
                await scheduler.ActivateAsync(stoppingToken);
                await (scheduler.Hosted is null ? Task.CompletedTask : dispatcher.CountSlotsAsync());
            }
            catch (RpcException)
            {
                // The next call of a user tries again.
            }
        }
    }
}
