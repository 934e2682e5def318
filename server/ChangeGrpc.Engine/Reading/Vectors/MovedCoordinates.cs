using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Moves each vertex of a geometry, in the order of <see cref="Geometry.Coordinates"/>.</summary>
internal sealed class MovedCoordinates(Func<(double X, double Y), (double X, double Y)> move)
    : ICoordinateSequenceFilter
{
    public bool Done => false;

    public bool GeometryChanged => true;

    /// <summary>A moved copy.</summary>
    public static Geometry Of(Geometry geometry, Func<(double X, double Y), (double X, double Y)> move)
    {
        var copy = geometry.Copy();
        copy.Apply(new MovedCoordinates(move));
        return copy;
    }

    public void Filter(CoordinateSequence seq, int i)
    {
        var (x, y) = move((seq.GetX(i), seq.GetY(i)));
        seq.SetX(i, x);
        seq.SetY(i, y);
    }
}
