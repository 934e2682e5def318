using System.Diagnostics;
using System.Net.Sockets;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

internal sealed class LostConnectionException(string message, Exception cause) : IOException(message, cause);

/// <summary>Tries a resumable step again while its connection is down, for a while.</summary>
internal static class Reconnection
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300);

    /// <param name="step">Is given an action to call whenever it gets further, which renews the patience.</param>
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
                if (outage.Elapsed > Patience)
                {
                    throw new LostConnectionException(
                        $"The connection to the server was lost, and did not come back in {Patience.TotalSeconds} s.",
                        failure);
                }

                await Task.Delay(Pause, cancellation);
            }
        }
    }

    /// <summary>An internal error that the server sent has no exception of this process behind it.</summary>
    private static bool IsBrokenLink(Exception failure) => failure
        is RpcException { StatusCode: StatusCode.Unavailable or StatusCode.DeadlineExceeded }
        or RpcException { Status: { StatusCode: StatusCode.Internal, DebugException: not null } }
        or HttpRequestException or HttpIOException or IOException { InnerException: SocketException };
}
