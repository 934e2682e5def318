using System.Text;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Access;

/// <summary>Tells who is calling, from a token sent as Bearer or as Basic.</summary>
internal sealed class Authenticator(ServerSettings settings, ILogger<Authenticator> log)
{
    /// <summary>Every caller of a server that has no tokens.</summary>
    public const string LocalUser = "local";

    private readonly WatchedFiles<TokenFile>? tokens =
        settings.TokenFile is { } path ? new([path], () => TokenFile.Read(path), log) : null;

    /// <summary>The user of a call that was authenticated.</summary>
    public static string UserOf(ServerCallContext context) => (string)context.UserState[typeof(Authenticator)];

    /// <exception cref="RpcException">The call has no valid token.</exception>
    public void Authenticate(ServerCallContext context)
    {
        string? token = TokenIn(context.RequestHeaders.GetValue("authorization"));
        if ((tokens is null ? LocalUser : token is null ? null : tokens.Value.UserOf(token)) is { } user)
        {
            context.UserState[typeof(Authenticator)] = user;
            return;
        }

        log.Refused(context.Peer, context.Method);
        throw new RpcException(new Status(
            StatusCode.Unauthenticated,
            token is null
                ? "The server needs a token. Set CHANGEGRPC_TOKEN, or in QGIS an authentication configuration."
                : "The server does not know this token."));
    }

    /// <summary>In Basic it is the password, or the name if there is none.</summary>
    private static string? TokenIn(string? header)
    {
        if (header?.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var value])
        {
            return null;
        }

        byte[] decoded = new byte[value.Length];
        return scheme.ToLowerInvariant() switch
        {
            "bearer" => value,
            "basic" when Convert.TryFromBase64String(value, decoded, out int length) =>
                Encoding.UTF8.GetString(decoded, 0, length).Split(':', 2).LastOrDefault(part => part.Length > 0),
            _ => null,
        };
    }
}
