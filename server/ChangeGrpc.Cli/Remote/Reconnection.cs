using System.Diagnostics;
using System.Net.Sockets;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Tries a resumable step again while its connection is down, for a while.</summary>
internal static class Reconnection
{
    /// <summary>How long a step may get no further before it is given up.</summary>
    private static readonly TimeSpan RetryTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(300);

    /// <param name="step">Is given an action to call whenever it gets further, which restarts the timeout.</param>
    public static async Task PersistAsync(Func<Action, Task> step, CancellationToken cancellation)
    {
        var outage = new Stopwatch();
        while (true)
        {
            try
            {
                await step(outage.Reset);
                return;
            }
            catch (Exception failure) when (IsBrokenLink(failure))
            {
                outage.Start();
                if (outage.Elapsed > RetryTimeout)
                {
                    throw new LostConnectionException(
                        "The connection to the server was lost, "
                        + $"and did not come back in {RetryTimeout.TotalSeconds} s.",
                        failure);
                }

                await Task.Delay(RetryDelay, cancellation);
            }
        }
    }

    /// <summary>An internal error that the server sent has no exception of this process behind it.</summary>
    private static bool IsBrokenLink(Exception failure) => failure
        is RpcException { StatusCode: StatusCode.Unavailable or StatusCode.DeadlineExceeded }
        or RpcException { Status: { StatusCode: StatusCode.Internal, DebugException: not null } }
        or HttpRequestException or HttpIOException or IOException { InnerException: SocketException };
}
