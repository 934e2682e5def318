using ChangeGrpc.Server.Diagnostics;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

/// <summary>Reads and writes that give up on a client that has stalled.</summary>
internal static class StreamTimeouts
{
    public static async Task<bool> MoveNextAsync<T>(
        this IAsyncStreamReader<T> stream, TimeSpan limit, CancellationToken call)
    {
        try
        {
            // Cancelling the read would reset the stream, and the client would never learn why.
            return await stream.MoveNext(call).WaitAsync(limit, call);
        }
        catch (TimeoutException)
        {
            throw Statuses.Error(
                StatusCode.DeadlineExceeded, $"Nothing came for {limit.TotalSeconds:0} s. What had come is kept.");
        }
    }

    /// <summary>No status can reach a client that does not read, so its stream is reset.</summary>
    public static async Task WriteAsync<T>(
        this IServerStreamWriter<T> stream, T message, TimeSpan limit, CancellationToken call)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(call);
        timeout.CancelAfter(limit);
        await stream.WriteAsync(message, timeout.Token);
    }
}
