using Microsoft.AspNetCore.Builder;

namespace ChangeGrpc.Server.Settings;

/// <summary>Takes the place of a lone server's own job scheduler: the way that a cluster plugs in.</summary>
public interface ICluster
{
    /// <summary>Registers the scheduler that the services are to use, and whatever that needs.</summary>
    void Configure(WebApplicationBuilder builder);

    /// <summary>Is called before the server takes calls.</summary>
    /// <exception cref="Protocol.InvalidInputException">The cluster cannot be joined.</exception>
    void Prepare(IServiceProvider services);
}
