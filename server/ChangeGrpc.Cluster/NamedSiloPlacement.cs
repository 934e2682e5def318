namespace ChangeGrpc.Cluster;

/// <summary>Puts a grain on the silo whose address is its key.</summary>
/// <remarks>A placement hint is ignored for a moment after a silo joins, and a grain stays where it was put.</remarks>
[GenerateSerializer]
internal sealed class NamedSiloPlacement : PlacementStrategy;
