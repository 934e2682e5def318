using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Regions;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;
using NetTopologySuite.IO;
using Point = System.Drawing.Point;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>Makes geometry in the pixels of a grid, and places it on the map.</summary>
internal static class Geometries
{
    /// <summary>Packed coordinates, as an outline may have millions of corners.</summary>
    public static GeometryFactory Factory { get; } = new(PackedCoordinateSequenceFactory.DoubleFactory);

    /// <param name="rings">As <see cref="Outline"/> gives them.</param>
    public static Polygon Polygon(IReadOnlyList<IReadOnlyList<Point>> rings) =>
        Factory.CreatePolygon(Ring(rings[0]), [.. rings.Skip(1).Select(Ring)]);

    public static Polygon Box(Rectangle box) => Polygon(
        [[new(box.Left, box.Top), new(box.Left, box.Bottom), new(box.Right, box.Bottom), new(box.Right, box.Top)]]);

    public static Geometry Centre(Point pixel) => Factory.CreatePoint(new Coordinate(pixel.X + 0.5, pixel.Y + 0.5));

    /// <summary>Well-known binary in map coordinates, with shells anticlockwise.</summary>
    public static byte[] ToWkb(Geometry inPixels, Affine placement)
    {
        var placed = placement.Determinant < 0 ? inPixels.Copy() : inPixels.Reverse();
        placed.Apply(new Placing(placement));
        return new WKBWriter().Write(placed);
    }

    private static LinearRing Ring(IReadOnlyList<Point> corners)
    {
        double[] packed = new double[2 * (corners.Count + 1)];
        for (int i = 0; i <= corners.Count; i++)
        {
            var corner = corners[i % corners.Count];
            (packed[2 * i], packed[2 * i + 1]) = (corner.X, corner.Y);
        }

        return Factory.CreateLinearRing(new PackedDoubleCoordinateSequence(packed, dimension: 2, measures: 0));
    }

    private sealed class Placing(Affine placement) : IEntireCoordinateSequenceFilter
    {
        public bool Done => false;

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence seq)
        {
            for (int i = 0; i < seq.Count; i++)
            {
                var (x, y) = placement.ToMap(seq.GetX(i), seq.GetY(i));
                seq.SetX(i, x);
                seq.SetY(i, y);
            }
        }
    }
}
