using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Cluster;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Microsoft.Extensions.Configuration;

namespace ChangeGrpc.Cli.Serving;

/// <summary>The settings of <c>serve</c>: each from its flag, else from the environment, else from a file.</summary>
internal sealed class ServeOptions
{
    private static readonly (string Name, string Takes, string Help)[] Declared =
    [
        ("config", "file", "A file of 'name = value' lines with any of the other settings."),
        ("listen", "address:port", $"Port 0 takes any free port. [default: {ServerSettings.DefaultAddress}]"),
        ("data-dir", "folder", $"Where files and jobs are kept. [default: {ServerSettings.DefaultDataDirectory}]"),
        ("token-file", "file", "The users, as 'changegrpc token' writes them. Without it no token is asked for."),
        ("tls-cert", "file", "A PEM certificate, followed by its chain."),
        ("tls-key", "file", "Its PEM private key, if that is a file of its own."),
        ("insecure", "", "Listen beyond loopback even without tokens or TLS."),
        ("data-root", "folder", "Lets every user name the files in this folder as server:PATH."),
        ("allow-uploaded-networks", "", "Run users' own ONNX networks, and not only those under the data root."),
        ("jobs", "count", "How many jobs run at once. [default: 2]"),
        ("queue", "count", "How many jobs one user may have waiting. [default: 100]"),
        ("memory", "size", "The memory that running jobs share, such as 16GB. [default: three quarters of all]"),
        ("quota", "size", "The disk that one user may take. [default: 100GB]"),
        ("upload-limit", "size", "The largest file that may be uploaded. [default: 50GB]"),
        ("keep", "time", "How long results and unused files stay, such as 36h. [default: 14d]"),
        ("job-timeout", "time", "How long a job may get no further. [default: 15m]"),
        ("client-timeout", "time", "How long a client may stall in a transfer. [default: 2m]"),
        ("drain", "time", "How long running work gets to finish after SIGTERM or Ctrl-C. [default: 1m]"),
        ("device", "auto|cpu|opencl|cuda|directml", "The device of requests that name none. [default: cpu]"),
        ("cluster", "redis", "Join a cluster through this Redis, such as HOST:6379,password=WORD."),
        ("cluster-listen", "address:port", "Where other nodes reach this one. [default: 127.0.0.1:0]"),
        ("cluster-cert", "file", "A PEM certificate, with which the links between nodes use mutual TLS."),
        ("cluster-key", "file", "Its PEM private key, if that is a file of its own."),
        ("cluster-ca", "file", "The PEM authority that signs the nodes' certificates. [default: cluster-cert]"),
        ("log-format", "text|json", "How to log to standard error. [default: text]"),
        ("otlp", "url", "An OpenTelemetry collector's HTTP address, for metrics and traces."),
    ];

    private static readonly Dictionary<string, double> Bytes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["KB"] = 1e3,
        ["MB"] = 1e6,
        ["GB"] = 1e9,
        ["TB"] = 1e12,
    };

    private static readonly Dictionary<string, double> Seconds =
        new() { ["s"] = 1, ["m"] = 60, ["h"] = 3600, ["d"] = 86400 };

    private readonly Dictionary<string, string> values = [];

    private ServeOptions()
    {
    }

    public static IEnumerable<Option> Flags() => Declared.Select(setting => setting.Takes.Length == 0
        ? new Option<bool>($"--{setting.Name}") { Description = setting.Help }
        : (Option)new Option<string>($"--{setting.Name}") { Description = setting.Help, HelpName = setting.Takes });

    public static ServerSettings Read(ParseResult parsed, Func<string, string?> environment)
    {
        var options = new ServeOptions();
        foreach (var (name, takes, _) in Declared)
        {
            string flag = $"--{name}";
            string? value = parsed.GetResult(flag) is OptionResult { Implicit: false }
                ? takes.Length == 0 ? $"{parsed.GetValue<bool>(flag)}" : parsed.GetValue<string>(flag)
                : environment($"CHANGEGRPC_{name.ToUpperInvariant().Replace('-', '_')}") is { Length: > 0 } set
                ? set
                : null;
            if (value is not null)
            {
                options.values[name] = value.Length > 0 ? value : throw Refusal($"{name} is empty.");
            }
        }

        options.AddFile();
        return options.Settings();
    }

    private static InvalidInputException Refusal(string message) => new(Reasons.InvalidOption, message);

    private void AddFile()
    {
        if (Text("config") is not { } path)
        {
            return;
        }

        IConfiguration file;
        try
        {
            using var stream = File.OpenRead(path);
            file = new ConfigurationBuilder().AddIniStream(stream).Build();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or FormatException)
        {
            // The parser quotes the line, which may hold a password.
            string cause = failure is FormatException ? "Each line must be 'name = value', once." : failure.Message;
            throw Refusal($"The settings file '{path}' cannot be read. {cause}");
        }

        foreach (var (name, value) in file.AsEnumerable().Where(entry => entry.Value is { Length: > 0 }))
        {
            string takes = Array.Find(Declared[1..], setting => setting.Name == name).Takes
                ?? throw Refusal($"'{path}' sets '{name}', which is no setting. See 'changegrpc serve --help'.");
            values.TryAdd(
                name,
                takes is "file" or "folder"
                    ? Path.GetFullPath(value!, Path.GetDirectoryName(Path.GetFullPath(path))!)
                    : value!);
        }
    }

    private ServerSettings Settings()
    {
        var usual = new ServerSettings(
            ServerSettings.ParseAddress(Text("listen") ?? ServerSettings.DefaultAddress),
            Text("data-dir") ?? ServerSettings.DefaultDataDirectory);
        return usual with
        {
            TokenFile = Text("token-file"),
            Certificate = Text("tls-cert"),
            Key = Text("tls-key"),
            Insecure = Word("insecure", "false", "true") == 1,
            DataRoot = Text("data-root"),
            AllowsUploadedNetworks = Word("allow-uploaded-networks", "false", "true") == 1,
            ConcurrentJobs = Count("jobs") ?? usual.ConcurrentJobs,
            QueueLength = Count("queue") ?? usual.QueueLength,
            Memory = Size("memory") ?? usual.Memory,
            Quota = Size("quota") ?? usual.Quota,
            UploadLimit = Size("upload-limit") ?? usual.UploadLimit,
            Keep = Time("keep", mostDays: 36500) ?? usual.Keep,
            JobTimeout = Time("job-timeout") ?? usual.JobTimeout,
            ClientTimeout = Time("client-timeout") ?? usual.ClientTimeout,
            Drain = Time("drain") ?? usual.Drain,
            Device = Text("device") is null
                ? Device.Unspecified
                : (Device)(1 + Word("device", "auto", "cpu", "opencl", "cuda", "directml")),
            Cluster = Text("cluster") is { } redis ? Join(redis) : null,
            Logs = Word("log-format", "text", "json") == 1 ? LogFormat.Json : LogFormat.Text,
            Telemetry = Text("otlp") is { } url ? Connection.ParseAddress(url, "otlp") : null,
        };
    }

    /// <summary>A method of its own, so that a lone server never loads Orleans.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    [SuppressMessage("Performance", "CA1859", Justification = "Naming the class in the signature would load it.")]
    private ICluster Join(string redis) =>
        new OrleansCluster(
            redis, ServerSettings.ParseAddress(Text("cluster-listen") ?? "127.0.0.1:0", "cluster-listen"))
        {
            Tls = Text("cluster-cert") is { } own ? new MutualTls(own, Text("cluster-key"), Text("cluster-ca"))
                : (Text("cluster-key") ?? Text("cluster-ca")) is null ? null
                : throw Refusal("cluster-key and cluster-ca need cluster-cert."),
        };

    private string? Text(string name) => values.GetValueOrDefault(name);

    /// <summary>Which of some words it is; the first if it is not set.</summary>
    private int Word(string name, params string[] words) =>
        Array.IndexOf(words, Text(name)?.ToLowerInvariant() ?? words[0]) is >= 0 and int place
            ? place
            : throw Refusal($"{name} must be {string.Join(" or ", words)}, not '{Text(name)}'.");

    private int? Count(string name) => Text(name) is not { } text ? null
        : int.TryParse(text, out int count) && count > 0 ? count
        : throw Refusal($"{name} must be a whole number from 1, not '{text}'.");

    private long? Size(string name) => (long?)Quantity(name, Bytes, 1e18, "a size such as 500MB or 20GB");

    private TimeSpan? Time(string name, int mostDays = 30) =>
        Quantity(name, Seconds, mostDays * Seconds["d"], $"a time such as 90s, 15m, 12h or 7d, up to {mostDays}d")
        * TimeSpan.FromSeconds(1);

    private double? Quantity(string name, Dictionary<string, double> units, double most, string expected)
    {
        if (Text(name) is not { } text)
        {
            return null;
        }

        string unit = string.Concat(text.SkipWhile(letter => !char.IsLetter(letter)));
        return units.TryGetValue(unit, out double scale)
            && double.TryParse(
                text[..^unit.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && number > 0 && number * scale <= most
                ? number * scale
                : throw Refusal($"{name} must be {expected}, not '{text}'.");
    }
}
