using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>A random forest for one class against the rest, which scores whole planes at a time.</summary>
/// <remarks>
/// No pixel walks a tree. Each holds the first leaf that it can still reach, and every split in turn moves the pixels
/// that are at its own first leaf and above its threshold on to its right side. That is two comparisons and no branch
/// for a whole vector of bytes.
/// </remarks>
public sealed record Forest(IReadOnlyList<DecisionTree> Trees)
{
    /// <summary>Vectors of pixels in flight, so that one's comparison need not wait for another's.</summary>
    private const int Abreast = 4;

    /// <summary>The mean of the trees' leaves for each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Score(IReadOnlyList<Plane<byte>> features)
    {
        var scores = new Plane<float>(features[0].Window);
        int batch = Abreast * Vector<byte>.Count;
        var levels = new Vector<byte>[features.Count * Abreast];
        Span<Vector<byte>> leaves = stackalloc Vector<byte>[Abreast];
        Span<float> totals = stackalloc float[batch];
        for (int start = 0; start < scores.Span.Length; start += batch)
        {
            int count = Math.Min(batch, scores.Span.Length - start);
            for (int feature = 0; feature < features.Count; feature++)
            {
                features[feature].Span.Slice(start, count)
                    .CopyTo(MemoryMarshal.AsBytes(levels.AsSpan(feature * Abreast)));
            }

            totals.Clear();
            for (int tree = 0; tree < Trees.Count; tree++)
            {
                Descend(Trees[tree].Splits, levels, leaves);
                AddLeaves(Trees[tree].Leaves, MemoryMarshal.AsBytes(leaves), totals);
            }

            for (int at = 0; at < count; at++)
            {
                scores.Span[start + at] = totals[at] / Trees.Count;
            }
        }

        return scores;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Descend(TreeSplit[] splits, Vector<byte>[] levels, Span<Vector<byte>> leaves)
    {
        Vector<byte> a = default, b = default, c = default, d = default;
        foreach (ref readonly var split in splits.AsSpan())
        {
            var values = levels.AsSpan(split.Feature * Abreast, Abreast);
            var (threshold, first, right) =
                (Vector.Create(split.Threshold), Vector.Create(split.FirstLeaf), Vector.Create(split.RightLeaf));
            a = Vector.ConditionalSelect(Vector.Equals(a, first) & Vector.GreaterThan(values[0], threshold), right, a);
            b = Vector.ConditionalSelect(Vector.Equals(b, first) & Vector.GreaterThan(values[1], threshold), right, b);
            c = Vector.ConditionalSelect(Vector.Equals(c, first) & Vector.GreaterThan(values[2], threshold), right, c);
            d = Vector.ConditionalSelect(Vector.Equals(d, first) & Vector.GreaterThan(values[3], threshold), right, d);
        }

        (leaves[0], leaves[1], leaves[2], leaves[3]) = (a, b, c, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddLeaves(float[] values, ReadOnlySpan<byte> leaves, Span<float> totals)
    {
        var quartets = MemoryMarshal.Cast<float, Vector4>(totals);
        var indices = MemoryMarshal.Cast<byte, uint>(leaves);
        for (int at = 0; at < quartets.Length; at++)
        {
            uint four = indices[at];
            quartets[at] += new Vector4(
                values[(byte)four], values[(byte)(four >> 8)], values[(byte)(four >> 16)], values[four >> 24]);
        }
    }
}
