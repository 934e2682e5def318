using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>Where <see cref="LevelSets"/> has the two digits of a threshold.</summary>
internal readonly struct LevelTest(uint high, uint low)
{
    /// <summary>The pixels above it: by their high digit, or with the same high digit by their low one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<ulong> Of(ref Vector<ulong> sets)
    {
        ref var reaching = ref AlignedVectors.At(ref sets, high);
        return Unsafe.Add(ref reaching, 1) | (reaching & AlignedVectors.At(ref sets, low));
    }
}
