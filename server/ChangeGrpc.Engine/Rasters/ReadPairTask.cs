using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Reads two maps side by side.</summary>
internal sealed record ReadPairTask(RasterSource First, RasterSource Second) : ITileTask<PlanePair>
{
    public PlanePair Run(Rectangle window, TileContext context) => context.ReadPair(First, Second, window);
}
