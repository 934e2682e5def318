namespace ChangeGrpc.Imaging.Learning;

/// <summary>A tree over features of 256 levels, with at most 256 leaves.</summary>
/// <param name="Splits">Each before the splits under it, and those on its left before those on its right.</param>
/// <param name="Leaves">The share of each leaf's samples that had the class.</param>
public sealed record DecisionTree(TreeSplit[] Splits, float[] Leaves)
{
    /// <summary>Whether the splits, left sides first, part the leaves until each stands alone.</summary>
    public bool IsWhole()
    {
        int next = 0;
        bool Parts(int first, int end) =>
            end - first == 1
            || (next < Splits.Length && Splits[next++] is var (_, _, start, right)
                && start == first && right > first && right < end && Parts(first, right) && Parts(right, end));
        return Leaves.Length <= byte.MaxValue + 1 && Parts(0, Leaves.Length) && next == Splits.Length;
    }
}
