using System.Net;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Server.Hosting;

/// <summary>How a server is set up.</summary>
/// <param name="Listen">A loopback address. Port 0 takes any free port.</param>
/// <param name="DataDirectory">Where uploads and results are kept.</param>
public sealed record ServerSettings(IPEndPoint Listen, string DataDirectory)
{
    public const string DefaultAddress = "127.0.0.1:50051";

    public static string DefaultDataDirectory => Path.Combine(
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "changegrpc");

    /// <summary>Whether to log to standard error.</summary>
    public bool Logs { get; init; }

    /// <summary>How many jobs run at once; the rest wait their turn.</summary>
    public int ConcurrentJobs { get; init; } = 2;

    /// <summary>The longest that a stream stays silent. QGIS gives up on one after a minute.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// Reads an address such as <c>127.0.0.1:50051</c>, <c>localhost:50051</c> or <c>[::1]:50051</c>.
    /// </summary>
    public static IPEndPoint ParseAddress(string text) =>
        IPEndPoint.TryParse(
            text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase), out var address)
        && text.EndsWith($":{address.Port}", StringComparison.Ordinal)
            ? address
            : throw new InvalidInputException(
                Reasons.InvalidOption,
                $"listen must be an address and a port, such as {DefaultAddress}, not '{text}'.");

    internal void Check()
    {
        if (!IPAddress.IsLoopback(Listen.Address))
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"The server has no access control, so it listens on loopback only, not on {Listen.Address}. "
                + "To use it from another machine, forward its port with SSH.");
        }
    }
}
