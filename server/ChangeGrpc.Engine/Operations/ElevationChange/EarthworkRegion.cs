using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>A 4-connected region of cut or of fill, measured.</summary>
/// <param name="Edges">How many of its pixels touch nodata.</param>
/// <param name="Hidden">The volume of the voids that lie across its rows, interpolated along those.</param>
internal sealed record EarthworkRegion(
    List<PixelRun> Runs, HeightSums Sums, Scatter Places, long Edges, double Hidden);
