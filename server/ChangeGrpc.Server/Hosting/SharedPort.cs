using System.Buffers;
using System.Net;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Settings;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace ChangeGrpc.Server.Hosting;

/// <summary>
/// Serves HTTP/2 and HTTP/1.1 on one port: by ALPN with TLS, and else by a connection's first bytes.
/// </summary>
/// <remarks>
/// gRPC needs HTTP/2, while gRPC-Web clients and proxies mostly speak HTTP/1.1, and without TLS a Kestrel endpoint
/// serves only one. So there is a second endpoint, which opens no socket, and connections are handed to it.
/// </remarks>
internal static class SharedPort
{
    private static readonly TimeSpan FirstBytesTimeout = TimeSpan.FromSeconds(30);

    public static void Listen(IWebHostBuilder host, ServerSettings settings)
    {
        host.ConfigureServices(services => services.AddSingleton<IConnectionListenerFactory, NoSocket>());
        host.ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.Http2.InitialConnectionWindowSize = 8 << 20;
            kestrel.Limits.Http2.InitialStreamWindowSize = 4 << 20;
            kestrel.Limits.Http2.MaxFrameSize = 1 << 18;

            // A client that vanished without a word would otherwise hold its calls for good.
            kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromMinutes(1);
            kestrel.Limits.Http2.KeepAlivePingTimeout = TimeSpan.FromMinutes(2);
            if (settings.Certificate is not null)
            {
                var tls = kestrel.ApplicationServices.GetRequiredService<Tls>();
                kestrel.Listen(settings.Listen, endpoint => endpoint.UseHttps(tls.Handshake));
                return;
            }

            var http1 = new TaskCompletionSource<ConnectionDelegate>();
            kestrel.Listen(settings.Listen, endpoint =>
            {
                endpoint.Protocols = HttpProtocols.Http2;
                endpoint.Use(http2 => async connection =>
                {
                    if (await SpeaksHttp2Async(connection) is { } modern)
                    {
                        await (modern ? http2 : await http1.Task)(connection);
                    }
                });
            });
            kestrel.Listen(new NoSocket(), endpoint =>
            {
                endpoint.Protocols = HttpProtocols.Http1;
                endpoint.Use(next =>
                {
                    http1.SetResult(next);
                    return next;
                });
            });
        });
    }

    /// <summary>Whether the connection starts as HTTP/2 does; null if it says nothing.</summary>
    private static async Task<bool?> SpeaksHttp2Async(ConnectionContext connection)
    {
        var closing = connection.Features.Get<IConnectionLifetimeNotificationFeature>();
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(
            closing?.ConnectionClosedRequested ?? default);
        waiting.CancelAfter(FirstBytesTimeout);
        try
        {
            var input = connection.Transport.Input;
            var start = (await input.ReadAtLeastAsync(3, waiting.Token)).Buffer;
            bool? modern = start.Length < 3 ? null : start.Slice(0, 3).ToArray().AsSpan().SequenceEqual("PRI"u8);
            input.AdvanceTo(start.Start);
            return modern;
        }
        catch (Exception failure) when (failure is OperationCanceledException or IOException)
        {
            return null;
        }
    }

    /// <summary>An address, with its transport, at which no connection ever arrives.</summary>
    private sealed class NoSocket
        : EndPoint, IConnectionListenerFactory, IConnectionListenerFactorySelector, IConnectionListener
    {
        public EndPoint EndPoint => this;

        public bool CanBind(EndPoint endpoint) => endpoint is NoSocket;

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken) =>
            new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken) => default;

        public ValueTask UnbindAsync(CancellationToken cancellationToken) => default;

        public ValueTask DisposeAsync() => default;

        public override string ToString() => "http1.invalid";
    }
}
