using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Services;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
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

    /// <exception cref="InvalidInputException">The address or the data folder cannot be used.</exception>
    public static async Task<ChangeServer> StartAsync(
        ServerSettings settings, CancellationToken cancellation = default)
    {
        settings.Check();
        GdalLibrary.EnsureLoaded();
        var application = Build(settings);
        try
        {
            // Take the data folder before the port, so that no client reaches a server that then cannot start.
            application.Services.GetRequiredService<DataFolder>();
            await application.StartAsync(cancellation);
            return new ChangeServer(application);
        }
        catch (Exception failure)
        {
            await application.DisposeAsync();
            if (failure.InnerException is AddressInUseException)
            {
                throw new InvalidInputException(
                    Reasons.InvalidOption,
                    $"Another program listens on {settings.Listen}. Stop it, or choose another port with --listen.");
            }

            throw;
        }
    }

    /// <summary>Serves until the token is cancelled or the process is told to stop.</summary>
    public Task ServeAsync(CancellationToken cancellation) => application.WaitForShutdownAsync(cancellation);

    /// <summary>Cancels the jobs, and waits for them and the calls to end.</summary>
    public async ValueTask DisposeAsync()
    {
        await application.StopAsync();
        await application.DisposeAsync();
    }

    private static WebApplication Build(ServerSettings settings)
    {
        // The empty builder reads no settings from files or the environment, which could open other addresses.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore();
        SharedPort.Listen(builder.WebHost, settings.Listen);
        if (settings.Logs)
        {
            builder.Logging
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
                .AddSimpleConsole(
                    console => (console.SingleLine, console.TimestampFormat) = (true, "yyyy-MM-dd HH:mm:ss "))
                .AddFilter("Microsoft", LogLevel.Warning)
                .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
                .AddFilter("Grpc", LogLevel.Warning);
        }

        var services = builder.Services;
        services.AddSingleton(settings).AddSingleton<DataFolder>().AddSingleton<FileStore>().AddSingleton<JobBoard>();
        services.AddRouting().AddGrpc(grpc => grpc.Interceptors.Add<StatusInterceptor>());
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks().AddCheck("server", () => HealthCheckResult.Healthy());

        // A web page can point a name of its own at 127.0.0.1, but its requests then carry that name.
        services.AddHostFiltering(
            filter => filter.AllowedHosts = ["localhost", "127.0.0.1", "[::1]", $"{settings.Listen.Address}"]);

        var application = builder.Build();
        application.UseHostFiltering();
        application.UseRouting();
        application.UseGrpcWeb(new GrpcWebOptions { DefaultEnabled = true });
        application.MapGrpcService<ChangeEndpoint>();
        application.MapGrpcService<FileEndpoint>();
        application.MapGrpcService<JobEndpoint>();
        application.MapGrpcService<ServerEndpoint>();
        application.MapGrpcHealthChecksService();
        application.MapGrpcReflectionService();
        return application;
    }
}
