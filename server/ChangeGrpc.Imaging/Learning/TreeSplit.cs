namespace ChangeGrpc.Imaging.Learning;

/// <summary>A test of a tree: a pixel whose level of the feature is above the threshold goes right.</summary>
/// <param name="FirstLeaf">The first leaf under this test, with leaves counted from left to right.</param>
/// <param name="RightLeaf">The first leaf on its right side.</param>
public readonly record struct TreeSplit(int Feature, byte Threshold, byte FirstLeaf, byte RightLeaf);
