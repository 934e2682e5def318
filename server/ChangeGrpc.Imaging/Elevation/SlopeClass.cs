namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The error on stable ground between two slopes, which are in degrees.</summary>
/// <param name="Slope">The mean slope of its pixels.</param>
public sealed record SlopeClass(double Lowest, double Highest, double Slope, int Pixels, double Deviation);
