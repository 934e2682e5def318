using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Floats that hold small whole numbers, as smaller types.</summary>
internal static class Narrowing
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToShorts(ReadOnlySpan<float> values, Span<short> result)
    {
        int at = 0;
        for (; at <= result.Length - Vector<short>.Count; at += Vector<short>.Count)
        {
            Shorts(values[at..]).CopyTo(result[at..]);
        }

        for (; at < result.Length; at++)
        {
            result[at] = (short)values[at];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToBytes(ReadOnlySpan<float> values, Span<byte> result)
    {
        int at = 0;
        for (; at <= result.Length - Vector<byte>.Count; at += Vector<byte>.Count)
        {
            Vector.AsVectorByte(Vector.Narrow(Shorts(values[at..]), Shorts(values[(at + Vector<short>.Count)..])))
                .CopyTo(result[at..]);
        }

        for (; at < result.Length; at++)
        {
            result[at] = (byte)(int)values[at];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> Shorts(ReadOnlySpan<float> values) => Vector.Narrow(
        Vector.ConvertToInt32Native(new Vector<float>(values)),
        Vector.ConvertToInt32Native(new Vector<float>(values[Vector<float>.Count..])));
}
