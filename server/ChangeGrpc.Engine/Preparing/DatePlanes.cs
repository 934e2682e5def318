using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>A stack of the earlier bands and then the later ones, and its two halves.</summary>
internal sealed record DatePlanes(BandStack Both) : IDisposable
{
    public BandStack Before { get; } = new(Both.Take(Both.Count / 2));

    public BandStack After { get; } = new(Both.Skip(Both.Count / 2));

    public void Dispose() => Both.Dispose();
}
