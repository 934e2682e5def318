using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Writing.Layers;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>The finished rasters, and the colours of the difference.</summary>
internal sealed record WrittenMaps(
    RasterSource Difference, RasterSource Detection, RasterSource Change, LegendEntry[] Ramp);
