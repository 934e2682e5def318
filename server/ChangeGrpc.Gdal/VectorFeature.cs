namespace ChangeGrpc.Gdal;

/// <summary>A feature's geometry, flat and with straight edges, and one of its fields.</summary>
/// <param name="Wkb">Null if it has no geometry, or an empty one.</param>
public sealed record VectorFeature(byte[]? Wkb, string? Value);
