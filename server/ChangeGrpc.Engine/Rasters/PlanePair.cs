using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>One window of two maps, with the nodata of either in both.</summary>
internal sealed record PlanePair(Plane<float> First, Plane<float> Second) : IDisposable
{
    public void Dispose()
    {
        First.Dispose();
        Second.Dispose();
    }
}
