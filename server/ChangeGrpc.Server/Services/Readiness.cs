using System.Diagnostics;
using ChangeGrpc.Server.Files;
using Grpc.Core;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ChangeGrpc.Server.Services;

/// <summary>Whether the server takes new jobs, and how far it has come in stopping.</summary>
internal sealed class Readiness(DataFolder folder) : IHealthCheck, IDisposable
{
    private const long LeastFreeBytes = 100_000_000;

    /// <summary>Long enough for a client to ask for its next file.</summary>
    private static readonly TimeSpan QuietPeriod = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource closing = new();
    private int transfers;
    private long lastBusy;

    /// <summary>New jobs are refused, and the rest goes on.</summary>
    public bool IsDraining { get; set; }

    /// <summary>Ends the streams that are still open.</summary>
    public CancellationToken Closing => closing.Token;

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken) =>
        Task.FromResult(new HealthCheckResult(
            IsDraining || new DriveInfo(folder.Users).AvailableFreeSpace < LeastFreeBytes
                ? HealthStatus.Unhealthy
                : HealthStatus.Healthy));

    public static RpcException Stopping() =>
        new(new Status(
            StatusCode.Unavailable, "The server is stopping. Jobs that it accepted go on when it is back."));

    /// <summary>Counts a transfer as under way until the result is disposed.</summary>
    public IDisposable Transfer()
    {
        Interlocked.Increment(ref transfers);
        return new UnderWay(this);
    }

    /// <summary>Notes that a client may be about to ask for a file.</summary>
    public void ExpectTransfer() => lastBusy = Stopwatch.GetTimestamp();

    public async Task WaitForTransfersAsync(CancellationToken limit)
    {
        while (!limit.IsCancellationRequested && (transfers > 0 || Stopwatch.GetElapsedTime(lastBusy) < QuietPeriod))
        {
            await Task.Delay(QuietPeriod / 20, CancellationToken.None);
        }
    }

    public void Close() => closing.Cancel();

    public void Dispose() => closing.Dispose();

    private sealed class UnderWay(Readiness owner) : IDisposable
    {
        public void Dispose()
        {
            owner.ExpectTransfer();
            Interlocked.Decrement(ref owner.transfers);
        }
    }
}
