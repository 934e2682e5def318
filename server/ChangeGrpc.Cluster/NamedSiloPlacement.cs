using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace ChangeGrpc.Cluster;

/// <summary>Puts a grain on the silo whose address is its key.</summary>
/// <remarks>A placement hint is ignored for a moment after a silo joins, and a grain stays where it was put.</remarks>
[GenerateSerializer]
internal sealed class NamedSiloPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class OnNamedSiloAttribute() : PlacementAttribute(new NamedSiloPlacement());

internal sealed class NamedSiloDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult(SiloAddress.FromParsableString(target.GrainIdentity.Key.ToString()));
}
