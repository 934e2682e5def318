using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A tile of the change map, with the type of each changed pixel if types are named.</summary>
internal sealed record DetectedTile(DecidedTile Decided, Plane<byte>? Types) : IDisposable
{
    public void Dispose()
    {
        Decided.Dispose();
        Types?.Dispose();
    }
}
