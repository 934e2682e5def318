namespace ChangeGrpc.Imaging.Morphology;

/// <summary>Which regions a tree holds: the max-tree has the bright ones, the min-tree the dark ones.</summary>
internal enum Polarity
{
    Bright,
    Dark,
}
