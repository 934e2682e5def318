using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>What is known of each pixel's change before it is set against the rest of the scene.</summary>
/// <param name="Score">The logarithm of the evidence of change.</param>
/// <param name="Magnitude">The spectral change, evened out within regions.</param>
/// <param name="Decorrelation">How much the fine detail differs.</param>
/// <param name="Spectral">The spectral change over 3 x 3 pixels.</param>
public sealed record Evidence(
    Plane<float> Score, Plane<float> Magnitude, Plane<float> Decorrelation, Plane<float> Spectral)
{
    public BandStack Stack() => new([Score, Magnitude, Decorrelation, Spectral]);
}
