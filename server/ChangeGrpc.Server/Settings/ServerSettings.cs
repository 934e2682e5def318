using System.Net;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Server.Settings;

/// <summary>How a server is set up.</summary>
/// <param name="Listen">Port 0 takes any free port.</param>
/// <param name="DataDirectory">Where uploads, jobs and results are kept.</param>
public sealed record ServerSettings(IPEndPoint Listen, string DataDirectory)
{
    public const string DefaultAddress = "127.0.0.1:50051";

    private const long Gigabyte = 1_000_000_000;

    public static string DefaultDataDirectory => Path.Combine(
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "changegrpc");

    /// <summary>A PEM file with the certificate and then its chain.</summary>
    public string? Certificate { get; init; }

    /// <summary>A PEM file with the private key, unless the certificate's file has it.</summary>
    public string? Key { get; init; }

    /// <summary>Without one, every caller is the same user.</summary>
    public string? TokenFile { get; init; }

    /// <summary>Whether to listen beyond loopback even without tokens or TLS.</summary>
    public bool Insecure { get; init; }

    /// <summary>The folder whose files every user may name as inputs.</summary>
    public string? DataRoot { get; init; }

    /// <summary>Whether users may run their own networks, and not only those under the data root.</summary>
    public bool AllowsUploadedNetworks { get; init; }

    /// <summary>
    /// The program and arguments of a worker process. Without them jobs run, unguarded, in this one.
    /// </summary>
    public IReadOnlyList<string> WorkerCommand { get; init; } = [];

    /// <summary>For requests that name none.</summary>
    public Device Device { get; init; }

    /// <summary>How many jobs run at once; the rest wait their turn.</summary>
    public int ConcurrentJobs { get; init; } = 2;

    /// <summary>How many jobs one user may have waiting.</summary>
    public int QueueLength { get; init; } = 100;

    /// <summary>The bytes of memory that running jobs share.</summary>
    public long Memory { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    /// <summary>The bytes that one user's files may take.</summary>
    public long Quota { get; init; } = 100 * Gigabyte;

    public long UploadLimit { get; init; } = 50 * Gigabyte;

    /// <summary>How long a job that has ended, or a file that is not used, is kept.</summary>
    public TimeSpan Keep { get; init; } = TimeSpan.FromDays(14);

    /// <summary>How long they are kept even if their owner needs the room.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How long a job may get no further.</summary>
    public TimeSpan JobTimeout { get; init; } = TimeSpan.FromMinutes(15);

    /// <summary>How long a client may leave a stream unread or an upload unfed.</summary>
    public TimeSpan ClientTimeout { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>How long running jobs and transfers get to finish when the server is told to stop.</summary>
    public TimeSpan Drain { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The longest that a stream stays silent. QGIS gives up on one after a minute.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How to log to standard error.</summary>
    public LogFormat Logs { get; init; }

    /// <summary>The OTLP/HTTP address that metrics and traces are sent to.</summary>
    public Uri? Telemetry { get; init; }

    /// <summary>The cluster to join, whose nodes share the data folder.</summary>
    public ICluster? Cluster { get; init; }

    /// <summary>
    /// Reads an address such as <c>127.0.0.1:50051</c>, <c>localhost:50051</c> or <c>[::1]:50051</c>.
    /// </summary>
    public static IPEndPoint ParseAddress(string text, string option = "listen") =>
        IPEndPoint.TryParse(
            text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase), out var address)
        && text.EndsWith($":{address.Port}", StringComparison.Ordinal)
            ? address
            : throw Refusal($"{option} must be an address and a port, such as {DefaultAddress}, not '{text}'.");

    internal static InvalidInputException Refusal(string message) => new(Reasons.InvalidOption, message);

    internal void Check()
    {
        _ = Devices.NameOf(Device);
        if (Key is not null && Certificate is null)
        {
            throw Refusal("tls-key needs tls-cert.");
        }

        if (!IPAddress.IsLoopback(Listen.Address) && !Insecure && (TokenFile is null || Certificate is null))
        {
            throw Refusal(
                $"To listen on {Listen.Address}, beyond loopback, the server needs --token-file and --tls-cert. "
                + "Pass --insecure only if a proxy or a private network protects it instead.");
        }
    }
}
