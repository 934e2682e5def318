using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Gives how much like a flood a pixel is, and how like water at both dates. From 1 up it is so.</summary>
internal interface IWaterEvidence
{
    PlanePair Measure(Rectangle window, TileContext context);
}
