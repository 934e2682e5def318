using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The one loop that runs every <see cref="IPixelOperator"/>.</summary>
/// <remarks>
/// The last pixels go through the same vector code as the rest, so a pixel's result does not depend on its place in a
/// tile, to the last bit. The result may be one of the inputs, or start before it in the same memory.
/// </remarks>
internal static class Pixelwise
{
    public static void Map<TOperator>(TOperator function, ReadOnlySpan<float> a, Span<float> result)
        where TOperator : struct, IPixelOperator => Map(function, a, a, a, result);

    public static void Map<TOperator>(
        TOperator function, ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> result)
        where TOperator : struct, IPixelOperator => Map(function, a, b, b, result);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Map<TOperator>(
        TOperator function, ReadOnlySpan<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> c, Span<float> result)
        where TOperator : struct, IPixelOperator
    {
        ref float first = ref MemoryMarshal.GetReference(a[..result.Length]);
        ref float second = ref MemoryMarshal.GetReference(b[..result.Length]);
        ref float third = ref MemoryMarshal.GetReference(c[..result.Length]);
        ref float target = ref MemoryMarshal.GetReference(result);
        if (result.Length < Vector<float>.Count)
        {
            int few = result.Length;
            StoreFew(function.Invoke(LoadFew(a[..few]), LoadFew(b[..few]), LoadFew(c[..few])), result);
            return;
        }

        // The last vector overlaps the one before, and is worked out while its inputs are still untouched.
        nuint last = (nuint)(result.Length - Vector<float>.Count);
        var end = function.Invoke(
            Vector.LoadUnsafe(ref first, last),
            Vector.LoadUnsafe(ref second, last),
            Vector.LoadUnsafe(ref third, last));
        for (nuint i = 0; i < last; i += (nuint)Vector<float>.Count)
        {
            function.Invoke(
                Vector.LoadUnsafe(ref first, i), Vector.LoadUnsafe(ref second, i), Vector.LoadUnsafe(ref third, i))
                .StoreUnsafe(ref target, i);
        }

        end.StoreUnsafe(ref target, last);
    }

    /// <summary>A vector of the first <paramref name="values"/>, however few they are; zero in the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> LoadPart(ReadOnlySpan<float> values) =>
        values.Length >= Vector<float>.Count ? new Vector<float>(values) : LoadFew(values);

    /// <summary>Stores as many elements as <paramref name="target"/> has room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StorePart(Vector<float> vector, Span<float> target)
    {
        if (!vector.TryCopyTo(target))
        {
            StoreFew(vector, target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static Vector<float> LoadFew(ReadOnlySpan<float> values)
    {
        var vector = Vector<float>.Zero;
        values.CopyTo(MemoryMarshal.Cast<Vector<float>, float>(new Span<Vector<float>>(ref vector)));
        return vector;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void StoreFew(Vector<float> vector, Span<float> target) =>
        MemoryMarshal.Cast<Vector<float>, float>(new Span<Vector<float>>(ref vector))[..target.Length].CopyTo(target);
}
