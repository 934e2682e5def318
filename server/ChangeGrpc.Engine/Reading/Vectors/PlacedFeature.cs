using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>A feature in the coordinates of a grid.</summary>
/// <param name="Parts">Those of its valid polygons, lines and points that reach the grid.</param>
/// <param name="Dimension">The highest of all its parts; false if it has no geometry.</param>
internal sealed record PlacedFeature(Geometry[] Parts, Dimension Dimension, string? Value, bool WasRepaired)
{
    public bool HasGeometry => Dimension != Dimension.False;

    public bool IsOnGrid => Parts.Length > 0;
}
