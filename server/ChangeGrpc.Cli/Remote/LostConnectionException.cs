namespace ChangeGrpc.Cli.Remote;

/// <summary>The connection to a server broke, and <see cref="Reconnection"/> has given it up.</summary>
internal sealed class LostConnectionException(string message, Exception cause) : IOException(message, cause);
