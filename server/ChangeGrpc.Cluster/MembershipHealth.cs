using Microsoft.Extensions.Diagnostics.HealthChecks;
using StackExchange.Redis;

namespace ChangeGrpc.Cluster;

/// <summary>A node is ready while it is an active silo and reaches Redis.</summary>
internal sealed class MembershipHealth(ISiloStatusOracle silos, IConnectionMultiplexer redis) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken) =>
        Task.FromResult(new HealthCheckResult(
            silos.CurrentStatus == SiloStatus.Active && redis.IsConnected
                ? HealthStatus.Healthy
                : HealthStatus.Unhealthy));
}
