using System.Net;
using System.Net.Sockets;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using StackExchange.Redis;

namespace ChangeGrpc.Cluster;

/// <summary>Makes a server one of the Orleans silos that share its data folder.</summary>
/// <remarks>
/// The job scheduler is one grain, which keeps its jobs in Redis; every node's services call it. When its node is lost
/// it comes up on another and goes on as a lone server does after a crash. A job's tiles go to a grain on each node.
/// </remarks>
/// <param name="redis">A StackExchange.Redis configuration string.</param>
/// <param name="listen">Where the other silos reach this one. Port 0 takes any free port.</param>
public sealed class OrleansCluster(string redis, IPEndPoint listen) : ICluster
{
    private const int LargestMessage = 1 << 30;

    /// <summary>
    /// Three of these pass before a last silo may declare the others dead, or a new one ignores those of a killed
    /// cluster. Orleans' own 30 s would make that a minute and a half.
    /// </summary>
    private static readonly TimeSpan IAmAliveInterval = TimeSpan.FromSeconds(5);

    /// <summary>Without it the links between silos are open to whoever can reach them.</summary>
    public MutualTls? Tls { get; init; }

    public void Configure(WebApplicationBuilder builder)
    {
        var connection = ParseRedis();
        if (listen.Address.Equals(IPAddress.Any) || listen.Address.Equals(IPAddress.IPv6Any))
        {
            throw ServerSettings.Refusal(
                "cluster-listen must be the one private address at which other nodes reach this one.");
        }

        var own = listen.Port == 0 ? FreePort() : listen;

        // While a silo is lost, each attempt to reach it would be logged. Its probes say that once.
        builder.Logging.AddFilter("Orleans", LogLevel.Error)
            .AddFilter("Orleans.Messaging", LogLevel.Critical)
            .AddFilter("Polly", LogLevel.Critical)
            .AddFilter("Orleans.Runtime.MembershipService.SiloHealthMonitor", LogLevel.Warning);
        builder.UseOrleans(silo => silo
            .UseRedisClustering(clustering => clustering.ConfigurationOptions = connection)
            .Configure<EndpointOptions>(
                ends => (ends.AdvertisedIPAddress, ends.SiloPort, ends.GatewayPort) = (own.Address, own.Port, 0))
            .AddPlacementDirector<NamedSiloPlacement, NamedSiloDirector>()
            .Configure<ClusterMembershipOptions>(members => members.IAmAliveTablePublishTimeout = IAmAliveInterval)
            .Configure<SiloMessagingOptions>(messages => messages.MaxMessageBodySize = LargestMessage));
        if (Tls is not null)
        {
            builder.UseOrleans(Tls.Secure);
        }

        var services = builder.Services;
        services.AddOptions<ClusterOptions>()
            .Configure<DataFolder>(
                (cluster, folder) => (cluster.ServiceId, cluster.ClusterId) = ("changegrpc", IdOf(folder)));

        // While Redis is away, a change is to fail at once: every job's callers would wait behind it.
        var failFast = connection.Clone();
        failFast.BacklogPolicy = BacklogPolicy.FailFast;
        services.AddSingleton<IConnectionMultiplexer>(_ => ConnectionMultiplexer.Connect(failFast));
        services.AddSingleton<IJobStore, RedisJobStore>().AddSingleton<TileRunner>();
        services.AddSingleton<ClusterScheduler>()
            .AddSingleton<IJobScheduler>(all => all.GetRequiredService<ClusterScheduler>());
        services.AddSingleton<TileDispatcher>()
            .AddSingleton<ITileDispatcher>(all => all.GetRequiredService<TileDispatcher>());
        services.AddHostedService<MembershipMonitor>();
        services.AddHealthChecks().AddCheck<MembershipHealth>("cluster");
    }

    public void Prepare(IServiceProvider services)
    {
        if (Tls is null && !IPAddress.IsLoopback(listen.Address))
        {
            services.GetRequiredService<ILogger<OrleansCluster>>().LinksOpen(listen.Address);
        }

        try
        {
            services.GetRequiredService<IConnectionMultiplexer>().GetDatabase().Ping();
        }
        catch (RedisException)
        {
            throw ServerSettings.Refusal(
                $"Redis at {string.Join(", ", ParseRedis().EndPoints)} does not answer, or refuses the password.");
        }
    }

    /// <summary>The cluster is named by its folder, so a node that sees other files cannot join it.</summary>
    private static string IdOf(DataFolder folder)
    {
        string path = Path.Combine(folder.Root, "cluster"), draft = $"{path}.{Guid.NewGuid():N}";
        if (!File.Exists(path))
        {
            File.WriteAllText(draft, $"{Guid.NewGuid():N}\n");
            try
            {
                File.Move(draft, path, overwrite: false);
            }
            catch (IOException) when (File.Exists(path))
            {
                File.Delete(draft);
            }
        }

        return File.ReadAllText(path).Trim();
    }

    private ConfigurationOptions ParseRedis()
    {
        try
        {
            return ConfigurationOptions.Parse(redis) is { EndPoints.Count: > 0 } parsed
                ? parsed
                : throw new FormatException();
        }
        catch (Exception failure) when (failure is ArgumentException or FormatException)
        {
            throw ServerSettings.Refusal("cluster must be a Redis address such as HOST:6379,password=WORD,ssl=true.");
        }
    }

    private IPEndPoint FreePort()
    {
        using var socket = new Socket(listen.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(listen);
        return (IPEndPoint)socket.LocalEndPoint!;
    }
}
