using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>A numbered place to draw on a report's map, in the scene's pixels.</summary>
internal sealed record MapOutline(int Number, Polygon Shape);
