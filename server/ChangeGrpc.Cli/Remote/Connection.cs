using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Grpc.Core;
using Grpc.Net.Client;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Opens a channel to a server, with the token and the certificates that the environment names.</summary>
internal static class Connection
{
    private const string TokenVariable = "CHANGEGRPC_TOKEN";
    private const string AuthorityVariable = "CHANGEGRPC_CA";

    public static Uri ParseAddress(string text, string option = "server") =>
        Uri.TryCreate(
            text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}",
            UriKind.Absolute,
            out var address)
        && address.Scheme is "http" or "https"
            ? address
            : throw Refusal($"{option} must be a URL such as http://127.0.0.1:50051, not '{text}'.");

    /// <summary>
    /// A server that is not there at the start is a mistake to report at once, not an outage to wait out.
    /// </summary>
    public static async Task<GrpcChannel> OpenAsync(Uri server, CancellationToken cancellation)
    {
        var channel = Create(server);
        try
        {
            var deadline = DateTime.UtcNow.AddSeconds(20);
            await new ServerService.ServerServiceClient(channel).GetCapabilitiesAsync(
                new(), null, deadline, cancellation);
            return channel;
        }
        catch (RpcException answer) when (ProxyAnswerHandler.HttpStatusOf(answer) is not null)
        {
            channel.Dispose();
            throw new IOException(answer.Status.Detail, answer);
        }
        catch (Exception failure) when (failure is RpcException { StatusCode: not StatusCode.Unauthenticated }
            or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            channel.Dispose();
            string place = server.GetLeftPart(UriPartial.Authority);
            var cause = (failure as RpcException)?.Status.DebugException?.InnerException;
            throw new IOException(cause is AuthenticationException
                ? $"No secure connection could be made to {place}: {cause.Message.TrimEnd('.')}. If its certificate "
                    + $"is from your own authority, name that authority's PEM file in {AuthorityVariable}."
                : $"No ChangeGrpc server answers at {place}. "
                    + "Start one with 'changegrpc serve', or check the address.");
        }
    }

    private static GrpcChannel Create(Uri server)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = !server.IsLoopback,
            KeepAlivePingDelay = TimeSpan.FromSeconds(30),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(30),
            SslOptions = { CertificateChainPolicy = Trust() },
        };
        var client = new HttpClient(new ProxyAnswerHandler(handler)) { Timeout = Timeout.InfiniteTimeSpan };
        if (Environment.GetEnvironmentVariable(TokenVariable)?.Trim() is { Length: > 0 } token)
        {
            client.DefaultRequestHeaders.Authorization = token.All(letter => letter is >= ' ' and <= '~')
                ? new AuthenticationHeaderValue("Bearer", token)
                : throw Refusal($"{TokenVariable} may hold only printable ASCII.");
        }

        return GrpcChannel.ForAddress(server, new GrpcChannelOptions
        {
            HttpClient = client,
            DisposeHttpClient = true,
            ThrowOperationCanceledOnCancellation = true,
            MaxReceiveMessageSize = 64 << 20,
        });
    }

    /// <summary>Null for the system's own authorities.</summary>
    private static X509ChainPolicy? Trust()
    {
        if (Environment.GetEnvironmentVariable(AuthorityVariable) is not { Length: > 0 } path)
        {
            return null;
        }

        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(path);
            return policy;
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw Refusal($"{AuthorityVariable} names '{path}', which cannot be read: {failure.Message}");
        }
    }

    private static InvalidInputException Refusal(string message) => new(Reasons.InvalidOption, message);
}
