namespace ChangeGrpc.Gdal;

/// <summary>A feature's flat, valid geometry in the wanted coordinates, and one of its fields.</summary>
/// <param name="Wkb">Null if it has no geometry, or one with no place in those coordinates.</param>
/// <param name="Corners">Of its bounding box.</param>
public sealed record VectorFeature(byte[]? Wkb, (double X, double Y)[] Corners, string? Value, bool WasRepaired)
{
    /// <summary>Whether it is a point, or several.</summary>
    public bool IsPoint { get; init; }
}
