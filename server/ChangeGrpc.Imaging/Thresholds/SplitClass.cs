namespace ChangeGrpc.Imaging.Thresholds;

/// <summary>One side of a split sample.</summary>
internal readonly record struct SplitClass(double Share, double Mean, double Variance);
