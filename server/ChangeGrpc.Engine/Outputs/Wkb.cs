using System.Buffers.Binary;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Outputs;

/// <summary>Well-known binary for points and for outlines of pixels.</summary>
internal static class Wkb
{
    public static byte[] Point((double X, double Y) place)
    {
        byte[] wkb = [1, 1, 0, 0, 0, .. new byte[16]];
        BinaryPrimitives.WriteDoubleLittleEndian(wkb.AsSpan(5), place.X);
        BinaryPrimitives.WriteDoubleLittleEndian(wkb.AsSpan(13), place.Y);
        return wkb;
    }

    /// <summary>Whether little-endian WKB is of a point, or of several.</summary>
    public static bool IsPoint(byte[] wkb) => wkb[1] is 1 or 4;

    /// <summary>A polygon in map coordinates, with its shell anticlockwise.</summary>
    /// <param name="rings">As <see cref="Imaging.Regions.Outline"/> gives them.</param>
    public static byte[] Polygon(List<List<Point>> rings, Affine transform)
    {
        const byte LittleEndian = 1;
        const int PolygonType = 3;
        byte[] wkb = new byte[9 + rings.Sum(ring => 4 + 16 * (ring.Count + 1))];
        wkb[0] = LittleEndian;
        BinaryPrimitives.WriteInt32LittleEndian(wkb.AsSpan(1), PolygonType);
        BinaryPrimitives.WriteInt32LittleEndian(wkb.AsSpan(5), rings.Count);
        var rest = wkb.AsSpan(9);
        foreach (var ring in rings)
        {
            BinaryPrimitives.WriteInt32LittleEndian(rest, ring.Count + 1);
            rest = rest[4..];
            for (int i = 0; i <= ring.Count; i++, rest = rest[16..])
            {
                var corner = ring[(transform.Determinant < 0 ? i : ring.Count - i) % ring.Count];
                var (x, y) = transform.ToMap(corner.X, corner.Y);
                BinaryPrimitives.WriteDoubleLittleEndian(rest, x);
                BinaryPrimitives.WriteDoubleLittleEndian(rest[8..], y);
            }
        }

        return wkb;
    }
}
