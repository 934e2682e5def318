using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>A random forest (Breiman 2001) for one class against the rest, which scores whole planes.</summary>
/// <remarks>
/// A pixel's score is the mean, over the trees, of the class's share in the leaf where the pixel ends.
/// No pixel walks a tree. A vector is a set of pixels, a bit for each, and for every leaf we find the set that ends in
/// it or in a later one. Each split gives one such set from those of the splits above it, with two logical operations
/// and no branch. Together the sets spell the number of each pixel's leaf.
/// </remarks>
public sealed record Forest(IReadOnlyList<DecisionTree> Trees)
{
    private const int MostLeaves = 256;

    /// <summary>The mean of the trees' leaves for each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Score(IReadOnlyList<Plane<byte>> features)
    {
        var scores = new Plane<float>(features[0].Window);
        using var levels = new LevelSets(features.Count);
        using var memory = new AlignedVectors(MostLeaves + 1 + BitSlices.Count);
        var fromLeaf = memory.Span[BitSlices.Count..];
        var leaves = memory.Span[..BitSlices.Count];
        Span<float> totals = stackalloc float[BitSlices.Pixels];
        (Step[] Steps, float[] Values)[] trees = [.. Trees.Select(tree => (Steps(tree, levels), tree.Leaves))];
        fromLeaf[0] = Vector<ulong>.AllBitsSet;
        fromLeaf[MostLeaves] = default;
        for (int start = 0; start < scores.Span.Length; start += totals.Length)
        {
            int count = Math.Min(totals.Length, scores.Span.Length - start);
            levels.Load(features, start, count);
            totals.Clear();
            foreach (var (steps, values) in trees)
            {
                Descend(steps, levels.Sets, fromLeaf);
                Number(fromLeaf[..values.Length], leaves);
                AddLeaves(values, MemoryMarshal.AsBytes(leaves), totals);
            }

            Arithmetic.Divide(totals, trees.Length);
            totals[..count].CopyTo(scores.Span[start..]);
        }

        return scores;
    }

    /// <summary>A tree's splits from the top down, so that one seldom has to wait for the one before it.</summary>
    private static Step[] Steps(DecisionTree tree, LevelSets levels)
    {
        var branches = new (int End, int Depth)[MostLeaves];
        branches[0].End = MostLeaves;
        var (steps, depths) = (new Step[tree.Splits.Length], new int[tree.Splits.Length]);
        for (int at = 0; at < steps.Length; at++)
        {
            var (feature, threshold, first, right) = tree.Splits[at];
            var (end, depth) = branches[first];
            (branches[first], branches[right]) = ((right, depth + 1), (end, depth + 1));
            (steps[at], depths[at]) = (new Step(levels.Above(feature, threshold), first, right, end), depth);
        }

        Array.Sort(depths, steps);
        return steps;
    }

    /// <summary>Finds for each leaf the pixels that end in it or in a later one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Descend(Step[] steps, Span<Vector<ulong>> levels, Span<Vector<ulong>> fromLeaf)
    {
        ref var sets = ref levels[0];
        ref var from = ref fromLeaf[0];
        foreach (ref readonly var step in steps.AsSpan())
        {
            var turning = AlignedVectors.At(ref from, step.First) & step.Test.Of(ref sets);
            AlignedVectors.At(ref from, step.Right) = AlignedVectors.At(ref from, step.End) | turning;
        }
    }

    /// <summary>The number of each pixel's leaf, as bytes.</summary>
    /// <remarks>In counting up to it, a bit flips at every multiple of its own worth.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Number(ReadOnlySpan<Vector<ulong>> fromLeaf, Span<Vector<ulong>> leaves)
    {
        var flips = Vector<ulong>.Zero;
        for (int bit = BitSlices.Count - 1; bit >= 0; bit--)
        {
            for (int leaf = 1 << bit; leaf < fromLeaf.Length; leaf += 2 << bit)
            {
                flips ^= fromLeaf[leaf];
            }

            leaves[bit] = flips;
        }

        BitSlices.Transpose(leaves, leaves);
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

    /// <summary>A split, with the first leaf under it, on its right and beyond it as offsets in bytes.</summary>
    private readonly struct Step(LevelTest test, int first, int right, int end)
    {
        public readonly LevelTest Test = test;
        public readonly ushort First = (ushort)AlignedVectors.Offset(first);
        public readonly ushort Right = (ushort)AlignedVectors.Offset(right);
        public readonly ushort End = (ushort)AlignedVectors.Offset(end);
    }
}
