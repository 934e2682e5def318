using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

    public static void ToBytes(ReadOnlySpan<float> values, Span<byte> result) =>
        ToBytes(default(Identity), values, result);

    /// <summary>A function of each value, in the same pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToBytes<TOperator>(TOperator function, ReadOnlySpan<float> values, Span<byte> result)
        where TOperator : struct, IPixelOperator
    {
        if (result.Length < Vector<byte>.Count)
        {
            Span<float> padded = stackalloc float[Vector<byte>.Count];
            Span<byte> bytes = stackalloc byte[Vector<byte>.Count];
            values[..result.Length].CopyTo(padded);
            ToBytes(function, padded, bytes);
            bytes[..result.Length].CopyTo(result);
            return;
        }

        for (int next = 0; next < result.Length; next += Vector<byte>.Count)
        {
            int at = Math.Min(next, result.Length - Vector<byte>.Count);
            var four = MemoryMarshal.Cast<float, Vector<float>>(values.Slice(at, Vector<byte>.Count));
            var low = Vector.Narrow(Whole(function, four[0]), Whole(function, four[1]));
            var high = Vector.Narrow(Whole(function, four[2]), Whole(function, four[3]));
            Vector.AsVectorByte(Vector.Narrow(low, high)).CopyTo(result[at..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Whole<TOperator>(TOperator function, Vector<float> values)
        where TOperator : struct, IPixelOperator =>
        Vector.ConvertToInt32Native(function.Invoke(values, values, values));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> Shorts(ReadOnlySpan<float> values) => Vector.Narrow(
        Vector.ConvertToInt32Native(new Vector<float>(values)),
        Vector.ConvertToInt32Native(new Vector<float>(values[Vector<float>.Count..])));

    private readonly struct Identity : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a;
    }
}
