using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Walks the rings of a flat polygon or multipolygon in little-endian WKB, without making objects.</summary>
internal ref struct PolygonRings(Span<byte> wkb)
{
    public const byte Polygon = 3;
    public const byte MultiPolygon = 6;

    /// <summary>The byte order, the type and a count.</summary>
    private const int Header = 9;

    private Span<byte> rest = wkb[1] == MultiPolygon ? wkb[Header..] : wkb;
    private int ringsLeft;

    /// <summary>The x and y of each corner in turn, with the first again at the end.</summary>
    public Span<double> Current { get; private set; }

    public bool IsShell { get; private set; }

    /// <summary>A polygon as a multipolygon of one part, or a multipolygon as it is.</summary>
    public static byte[] AsMultiPolygon(ReadOnlySpan<byte> wkb) =>
        wkb[1] == MultiPolygon ? [.. wkb] : [1, MultiPolygon, 0, 0, 0, 1, 0, 0, 0, .. wkb];

    /// <summary>Positive if the ring runs anticlockwise, with y upwards.</summary>
    public static double SignedArea(ReadOnlySpan<double> ring)
    {
        double twice = 0;
        for (int at = 2; at < ring.Length; at += 2)
        {
            twice += (ring[at - 2] - ring[0] + (ring[at] - ring[0])) * (ring[at + 1] - ring[at - 1]);
        }

        return twice / 2;
    }

    public bool MoveNext()
    {
        IsShell = ringsLeft == 0;
        while (ringsLeft == 0)
        {
            if (rest.IsEmpty)
            {
                return false;
            }

            ringsLeft = BinaryPrimitives.ReadInt32LittleEndian(rest[(Header - sizeof(int))..]);
            rest = rest[Header..];
        }

        int bytes = 2 * sizeof(double) * BinaryPrimitives.ReadInt32LittleEndian(rest);
        Current = MemoryMarshal.Cast<byte, double>(rest.Slice(sizeof(int), bytes));
        rest = rest[(sizeof(int) + bytes)..];
        ringsLeft--;
        return true;
    }
}
