using System.Net;
using System.Net.Sockets;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Services;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Hosting;

/// <summary>A running server: gRPC, gRPC-Web, health and reflection on one port.</summary>
public sealed class ChangeServer : IAsyncDisposable
{
    private readonly WebApplication application;

    private ChangeServer(WebApplication application) => this.application = application;

    /// <summary>Where it listens, with the port that it was given if it asked for any.</summary>
    public Uri Address => new(application.Urls.First());

    /// <exception cref="InvalidInputException">A setting cannot be used.</exception>
    public static async Task<ChangeServer> StartAsync(
        ServerSettings settings, CancellationToken cancellation = default)
    {
        settings.Check();
        GdalLibrary.EnsureLoaded();
        var server = new ChangeServer(Build(settings));
        try
        {
            // All that can be refused comes before the port, so that no client reaches a server that cannot start.
            server.Get<Authenticator>();
            server.Get<DataRoot>();
            _ = settings.Certificate is null ? null : server.Get<Tls>();
            server.Get<DataFolder>();
            settings.Cluster?.Prepare(server.application.Services);
            await server.application.StartAsync(cancellation);
            server.Get<IJobScheduler>();
            server.LogConfinement();
            return server;
        }
        catch (Exception failure)
        {
            await server.application.DisposeAsync();
            if (failure.InnerException is AddressInUseException)
            {
                throw ServerSettings.Refusal(
                    $"Another program listens on {settings.Listen}. Stop it, or choose another port with --listen.");
            }

            if (failure is SocketException)
            {
                throw ServerSettings.Refusal($"The server cannot listen on {settings.Listen}: {failure.Message}.");
            }

            throw;
        }
    }

    /// <summary>Serves until the token is cancelled or the process is told to stop, and then drains.</summary>
    public async Task ServeAsync(CancellationToken cancellation)
    {
        using var told =
            CancellationTokenSource.CreateLinkedTokenSource(cancellation, application.Lifetime.ApplicationStopping);
        await Task.Delay(Timeout.Infinite, told.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        var (readiness, drain) = (Get<Readiness>(), Get<ServerSettings>().Drain);
        using var limit = new CancellationTokenSource(drain);
        readiness.IsDraining = true;
        Get<ILogger<ChangeServer>>().Draining(drain.TotalSeconds);
        if (await Get<IJobScheduler>().DrainAsync(limit.Token))
        {
            readiness.ExpectTransfer();
        }

        await readiness.WaitForTransfersAsync(limit.Token);
    }

    /// <summary>Stops at once. Jobs that have not ended run again at the next start.</summary>
    public async ValueTask DisposeAsync()
    {
        Get<Readiness>().Close();
        await application.StopAsync();
        await application.DisposeAsync();
    }

    private static WebApplication Build(ServerSettings settings)
    {
        // The empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Configuration.AddInMemoryCollection(Telemetry.Variables);
        builder.WebHost.UseKestrelCore();
        SharedPort.Listen(builder.WebHost, settings);
        AddLogs(builder.Logging, settings.Logs);
        AddServices(builder.Services, settings);
        settings.Cluster?.Configure(builder);

        var application = builder.Build();
        if (settings.TokenFile is null && IPAddress.IsLoopback(settings.Listen.Address))
        {
            application.UseHostFiltering();
        }

        application.DisableProxyBuffering();
        application.UseRouting();
        application.UseGrpcWeb(new GrpcWebOptions { DefaultEnabled = true });
        application.MapGrpcService<ChangeEndpoint>();
        application.MapGrpcService<FileEndpoint>();
        application.MapGrpcService<JobEndpoint>();
        application.MapGrpcService<ReviewEndpoint>();
        application.MapGrpcService<ServerEndpoint>();
        application.MapGrpcHealthChecksService();
        application.MapGrpcReflectionService();
        return application;
    }

    private static void AddServices(IServiceCollection services, ServerSettings settings)
    {
        services.AddSingleton(settings).AddSingleton<Authenticator>().AddSingleton<Tls>().AddSingleton<Readiness>();
        services.AddSingleton<DataFolder>().AddSingleton<DataRoot>().AddSingleton<FileStore>();
        services.AddSingleton<WorkerLauncher>().AddSingleton<JobWorkers>().AddSingleton<EventLogs>();
        services.AddSingleton<JobIntake>().AddSingleton<JobRunner>().AddSingleton<EventStreamer>();
        services.AddSingleton<WarmReviews>();
        if (settings.Cluster is null)
        {
            services.AddSingleton<IJobStore, SqliteJobStore>().AddSingleton<IJobScheduler, JobScheduler>();
        }

        services.AddRouting().AddGrpc(grpc => grpc.Interceptors.Add<CallInterceptor>());
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks().AddCheck<Readiness>("server");
        services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(10));

        // A web page can point a name of its own at 127.0.0.1, but its requests then carry that name.
        services.AddHostFiltering(
            filter => filter.AllowedHosts = ["localhost", "127.0.0.1", "[::1]", $"{settings.Listen.Address}"]);
        if (settings.Telemetry is { } collector)
        {
            Telemetry.Export(services, collector);
        }
    }

    private static void AddLogs(ILoggingBuilder logging, LogFormat format)
    {
        const string Time = "yyyy-MM-dd'T'HH:mm:ss.fff'Z' ";
        if (format == LogFormat.None)
        {
            return;
        }

        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("ChangeGrpc", LogLevel.Information)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        _ = format == LogFormat.Json
            ? logging.AddJsonConsole(json => (json.UseUtcTimestamp, json.TimestampFormat) = (true, Time.Trim()))
            : logging.AddSimpleConsole(
                text => (text.SingleLine, text.UseUtcTimestamp, text.TimestampFormat) = (true, true, Time));
    }

    private void LogConfinement()
    {
        if (Get<WorkerLauncher>().Confines)
        {
            Get<ILogger<ChangeServer>>().WorkersConfined();
        }
        else
        {
            Get<ILogger<ChangeServer>>().WorkersNotConfined();
        }
    }

    private T Get<T>()
        where T : notnull => application.Services.GetRequiredService<T>();
}
