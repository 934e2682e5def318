using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>A batch of bytes as eight vectors, each with one bit of every byte.</summary>
internal static class BitSlices
{
    public const int Count = 8;

    /// <summary>How many bytes a batch has.</summary>
    public static int Pixels => Count * Vector<byte>.Count;

    /// <summary>Turns bytes into slices, from the lowest bit, or slices back into bytes. It may be in place.</summary>
    /// <remarks>Bit j of a byte of vector i changes places with bit i of the same byte of vector j.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(ReadOnlySpan<Vector<ulong>> from, Span<Vector<ulong>> to)
    {
        var (a, b, c, d) = Quartet(from[0], from[1], from[2], from[3]);
        var (e, f, g, h) = Quartet(from[4], from[5], from[6], from[7]);
        (to[0], to[4]) = Trade(a, e, 4, 0x0F);
        (to[1], to[5]) = Trade(b, f, 4, 0x0F);
        (to[2], to[6]) = Trade(c, g, 4, 0x0F);
        (to[3], to[7]) = Trade(d, h, 4, 0x0F);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<ulong>, Vector<ulong>, Vector<ulong>, Vector<ulong>) Quartet(
        Vector<ulong> a, Vector<ulong> b, Vector<ulong> c, Vector<ulong> d)
    {
        (a, b) = Trade(a, b, 1, 0x55);
        (c, d) = Trade(c, d, 1, 0x55);
        (a, c) = Trade(a, c, 2, 0x33);
        (b, d) = Trade(b, d, 2, 0x33);
        return (a, b, c, d);
    }

    /// <summary>Swaps the high bits of one with the low bits of the other, which lie a step lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<ulong>, Vector<ulong>) Trade(Vector<ulong> one, Vector<ulong> other, int step, byte low)
    {
        var unlike = ((one >> step) ^ other) & Vector.AsVectorUInt64(Vector.Create(low));
        return (one ^ (unlike << step), other ^ unlike);
    }
}
