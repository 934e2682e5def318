using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>The change intensity of a window.</summary>
/// <param name="StrictIntensity">What it would be without a weaker kind of evidence, if that is counted too.</param>
internal sealed record ScoredTile(Plane<float> Intensity, Plane<float>? StrictIntensity = null) : IDisposable
{
    public void Dispose()
    {
        Intensity.Dispose();
        StrictIntensity?.Dispose();
    }
}
