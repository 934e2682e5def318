using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>Planes of a history's bytes over one window, which it owns.</summary>
internal sealed record CodeStack(Plane<byte>[] Planes) : IDisposable
{
    public void Dispose() => Array.ForEach(Planes, plane => plane.Dispose());
}
