namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>A stratum's ground, its random points, and how many of those have some property.</summary>
public readonly record struct StratumCount(double Area, double Points, double Hits);
