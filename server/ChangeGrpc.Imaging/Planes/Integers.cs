using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Small whole numbers as floats, in rows that start a stride apart.</summary>
public static class Integers
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToFloats(Plane<byte> values, Span<float> target, int stride)
    {
        for (int y = 0, width = values.Width; y < values.Height; y++)
        {
            ReadOnlySpan<byte> from = values.Span.Slice(y * width, width);
            var to = target.Slice(y * stride, width);
            int at = 0;
            for (; at <= from.Length - Vector<byte>.Count; at += Vector<byte>.Count)
            {
                Vector.Widen(new Vector<byte>(from[at..]), out var low, out var high);
                Store(low, to[at..]);
                Store(high, to[(at + Vector<ushort>.Count)..]);
            }

            for (; at < from.Length; at++)
            {
                to[at] = from[at];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToFloats(Plane<ushort> values, Span<float> target, int stride)
    {
        for (int y = 0, width = values.Width; y < values.Height; y++)
        {
            ReadOnlySpan<ushort> from = values.Span.Slice(y * width, width);
            var to = target.Slice(y * stride, width);
            int at = 0;
            for (; at <= from.Length - Vector<ushort>.Count; at += Vector<ushort>.Count)
            {
                Store(new Vector<ushort>(from[at..]), to[at..]);
            }

            for (; at < from.Length; at++)
            {
                to[at] = from[at];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<ushort> values, Span<float> target)
    {
        Vector.Widen(values, out var low, out var high);
        Vector.ConvertToSingle(Vector.AsVectorInt32(low)).CopyTo(target);
        Vector.ConvertToSingle(Vector.AsVectorInt32(high)).CopyTo(target[Vector<float>.Count..]);
    }
}
