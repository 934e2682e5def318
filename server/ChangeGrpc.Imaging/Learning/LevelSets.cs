using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>The features of a batch of pixels, in a form that compares them all with a threshold at once.</summary>
/// <remarks>
/// A level is two hexadecimal digits. For each digit of a feature, and each value from 0 to 16, a vector has a bit for
/// every pixel whose digit reaches that value.
/// </remarks>
internal sealed class LevelSets(int features) : IDisposable
{
    private const int PerDigit = 17;

    private readonly AlignedVectors memory = new(2 * PerDigit * features);

    public Span<Vector<ulong>> Sets => memory.Span;

    public LevelTest Above(int feature, byte threshold)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)feature, (uint)features, nameof(feature));
        return new LevelTest(
            AlignedVectors.Offset((2 * feature + 1) * PerDigit + threshold / 16),
            AlignedVectors.Offset(2 * feature * PerDigit + threshold % 16 + 1));
    }

    /// <summary>Takes up to <see cref="BitSlices.Pixels"/> of each feature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(IReadOnlyList<Plane<byte>> planes, int start, int count)
    {
        Span<Vector<ulong>> bits = stackalloc Vector<ulong>[BitSlices.Count];
        for (int feature = 0; feature < features; feature++)
        {
            planes[feature].Span.Slice(start, count).CopyTo(MemoryMarshal.AsBytes(bits));
            BitSlices.Transpose(bits, bits);
            Tabulate(bits[..4], Sets.Slice(2 * feature * PerDigit, PerDigit));
            Tabulate(bits[4..], Sets.Slice((2 * feature + 1) * PerDigit, PerDigit));
        }
    }

    public void Dispose() => memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tabulate(ReadOnlySpan<Vector<ulong>> bits, Span<Vector<ulong>> reaching)
    {
        var (ones, twos, fours, eights) = (bits[0], bits[1], bits[2], bits[3]);
        Quarter(Vector<ulong>.AllBitsSet, eights | fours, ones, twos, reaching);
        Quarter(eights | fours, eights, ones, twos, reaching[4..]);
        Quarter(eights, eights & fours, ones, twos, reaching[8..]);
        Quarter(eights & fours, default, ones, twos, reaching[12..]);
        reaching[16] = default;
    }

    /// <summary>Four values in a row, from the sets of the first of them and of the first of the next four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Quarter(
        Vector<ulong> first, Vector<ulong> next, Vector<ulong> ones, Vector<ulong> twos, Span<Vector<ulong>> reaching)
    {
        reaching[0] = first;
        reaching[1] = next | (first & (twos | ones));
        reaching[2] = next | (first & twos);
        reaching[3] = next | (first & twos & ones);
    }
}
