using System.Numerics;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The best way that was found to lay one whole view over another.</summary>
/// <param name="Pose">Carries a place in the earlier view to the same ground in the later one, in pixels.</param>
/// <param name="Strength">How well their edges then agree, in standard deviations of what chance gives.</param>
public readonly record struct ViewMatch(Matrix3x2 Pose, double Strength)
{
    /// <summary>Unrelated views come short of this, even as the best of all turns, scales and shifts.</summary>
    private const double BeyondChance = 8;

    public bool IsConvincing => Strength >= BeyondChance;

    /// <summary>In radians: how far the later view is turned clockwise.</summary>
    public double Angle => Math.Atan2(Pose.M12 - Pose.M21, Pose.M11 + Pose.M22);

    /// <summary>How many pixels of the later view span one of the earlier.</summary>
    public double Scale => Math.Sqrt(Math.Abs(Pose.GetDeterminant()));
}
