using System.Net;
using System.Net.Sockets;

namespace ChangeGrpc.Tests.Support;

/// <summary>A relay on loopback that breaks each connection once it has carried so many bytes one way.</summary>
internal sealed class FlakyLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private int breaks;

    /// <param name="downstream">How much the nth connection may carry to the client.</param>
    public FlakyLink(Uri server, int upstream, Func<int, int> downstream)
    {
        listener.Start();
        _ = Task.Run(async () =>
        {
            for (int count = 0; ; count++)
            {
                using var client = await listener.AcceptTcpClientAsync();
                using var target = new TcpClient(server.Host, server.Port);
                await Task.WhenAny(
                    CarryAsync(client, target, upstream), CarryAsync(target, client, downstream(count)));
            }
        });
    }

    public string Address => $"http://{listener.LocalEndpoint}";

    public int Breaks => breaks;

    public void Dispose() => listener.Dispose();

    private async Task CarryAsync(TcpClient from, TcpClient to, int allowance)
    {
        byte[] buffer = new byte[1 << 16];
        while (await from.GetStream().ReadAsync(buffer) is > 0 and int read)
        {
            await to.GetStream().WriteAsync(buffer.AsMemory(0, Math.Min(read, allowance)));
            if ((allowance -= read) <= 0)
            {
                Interlocked.Increment(ref breaks);
                return;
            }
        }
    }
}
