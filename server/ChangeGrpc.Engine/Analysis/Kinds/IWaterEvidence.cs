using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Gives how much like water the earlier date is, and the later. From 1 up a pixel is water.</summary>
internal interface IWaterEvidence
{
    PlanePair Measure(Rectangle window, TileContext context);
}
