using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>A tile of the results.</summary>
/// <param name="Heights">The later less the earlier.</param>
/// <param name="Detection">Each pixel's level of detection.</param>
/// <param name="Changes">Same, lowered or raised; same at nodata too.</param>
/// <param name="Edges">One for a changed pixel that lies beside nodata, and else zero.</param>
internal sealed record DifferenceTile(
    Plane<float> Heights, Plane<float> Detection, Plane<byte> Changes, Plane<byte> Edges) : IDisposable
{
    public void Dispose() => Array.ForEach<IDisposable>([Heights, Detection, Changes, Edges], each => each.Dispose());
}
