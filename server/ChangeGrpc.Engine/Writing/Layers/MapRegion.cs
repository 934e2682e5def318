using ChangeGrpc.Imaging.Regions;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>A 4-connected region of a map, measured.</summary>
/// <param name="Shape">Its outline, in pixels.</param>
/// <param name="Totals">The sum, peak and votes of all its pixels, as one run.</param>
internal sealed record MapRegion(Polygon Shape, double Area, long Pixels, PixelRun Totals);
