using System.Diagnostics;
using System.Diagnostics.Metrics;
using ChangeGrpc.Engine.Running;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace ChangeGrpc.Server.Diagnostics;

/// <summary>The server's own metrics and traces, and their export.</summary>
internal static class Telemetry
{
    private const string Name = "ChangeGrpc";

    private static readonly Meter Meter = new(Name);

    public static ActivitySource Traces { get; } = new(Name);

    public static UpDownCounter<int> Queued { get; } = Meter.CreateUpDownCounter<int>("changegrpc.jobs.queued");

    public static UpDownCounter<int> Running { get; } = Meter.CreateUpDownCounter<int>("changegrpc.jobs.running");

    /// <summary>From acceptance to end, by operation and state.</summary>
    public static Histogram<double> JobTime { get; } = Meter.CreateHistogram<double>("changegrpc.job.duration", "s");

    public static Counter<long> Uploaded { get; } = Meter.CreateCounter<long>("changegrpc.uploaded", "By");

    public static Counter<long> Downloaded { get; } = Meter.CreateCounter<long>("changegrpc.downloaded", "By");

    public static Counter<long> Tiles { get; } = Meter.CreateCounter<long>("changegrpc.tiles");

    /// <summary>OpenTelemetry's standard settings, such as a collector's headers.</summary>
    public static IEnumerable<KeyValuePair<string, string?>> Variables =>
        from name in Environment.GetEnvironmentVariables().Keys.Cast<string>()
        where name.StartsWith("OTEL_", StringComparison.Ordinal)
        select KeyValuePair.Create(name, Environment.GetEnvironmentVariable(name));

    public static void Export(IServiceCollection services, Uri collector)
    {
        Action<OtlpExporterOptions> To(string signal) => exporter =>
        {
            exporter.Protocol = OtlpExportProtocol.HttpProtobuf;
            exporter.Endpoint = new Uri($"{collector.AbsoluteUri.TrimEnd('/')}/v1/{signal}");
        };

        services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("changegrpc", serviceVersion: Software.Version))
            .WithMetrics(metrics => metrics
                .AddMeter(Name, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                .AddOtlpExporter(To("metrics")))
            .WithTracing(traces => traces.AddSource(Name, "Microsoft.AspNetCore").AddOtlpExporter(To("traces")));
    }
}
