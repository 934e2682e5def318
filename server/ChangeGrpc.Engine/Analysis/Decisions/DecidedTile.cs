using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>A tile of a change map, with the scores that it was decided by.</summary>
internal sealed record DecidedTile(Plane<byte> Mask, ScoredTile Scores) : IDisposable
{
    public void Dispose()
    {
        Mask.Dispose();
        Scores.Dispose();
    }
}
