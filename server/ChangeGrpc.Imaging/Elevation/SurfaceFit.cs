namespace ChangeGrpc.Imaging.Elevation;

/// <summary>All that stable ground tells of a pair of surfaces.</summary>
/// <param name="StableShare">Of the ground that was offered.</param>
/// <param name="Misfit">The NMAD of the differences on stable ground before alignment.</param>
/// <param name="Residual">The same after it.</param>
public sealed record SurfaceFit(
    FoundShift Shift,
    Level Level,
    ErrorBySlope Errors,
    HeightDetection Detection,
    VolumeError Volumes,
    double StableShare,
    double Misfit,
    double Residual);
