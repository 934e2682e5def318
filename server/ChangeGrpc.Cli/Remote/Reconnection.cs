using System.Diagnostics;
using System.Net.Sockets;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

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
                    throw new IOException(
                        $"The connection to the server was lost, and did not come back in {Patience.TotalSeconds} s.",
                        failure);
                }

                await Task.Delay(Pause, cancellation);
            }
        }
    }

    /// <summary>A status that the server sent has no exception of this process behind it.</summary>
    private static bool IsBrokenLink(Exception failure) => failure
        is RpcException { Status: { StatusCode: StatusCode.Unavailable or StatusCode.Internal, DebugException: { } } }
        or HttpRequestException or HttpIOException or IOException { InnerException: SocketException };
}
