using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Working vectors of which none straddles two lines of the cache, as those of an array would.</summary>
internal readonly unsafe struct AlignedVectors(int length) : IDisposable
{
    private readonly void* memory = NativeMemory.AlignedAlloc(Offset(length), Offset(1));

    public Span<Vector<ulong>> Span => new(memory, length);

    /// <summary>How many bytes a vector lies after the first.</summary>
    public static uint Offset(int index) => checked((uint)(index * Vector<byte>.Count));

    /// <summary>The vector at an <see cref="Offset"/>, which is not checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector<ulong> At(ref Vector<ulong> first, uint offset) =>
        ref Unsafe.AddByteOffset(ref first, offset);

    public void Dispose() => NativeMemory.AlignedFree(memory);
}
