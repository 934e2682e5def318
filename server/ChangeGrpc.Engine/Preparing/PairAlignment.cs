using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Lays the later date over the earlier.</summary>
internal static class PairAlignment
{
    /// <summary>Both dates on the grid of the earlier, with their masks.</summary>
    public static (RasterSource Before, RasterSource After) OnOneGrid(
        RasterSource before, RasterSource after, Preparation preparation, Run run)
    {
        (before, after) = Alignment.Together(before, after, run);
        return PairInputs.Mask(before, after, preparation, run);
    }
}
