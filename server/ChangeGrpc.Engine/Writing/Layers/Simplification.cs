using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.Simplify;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>Simplifies outlines together, so that each stays valid and none comes to overlap another.</summary>
/// <remarks>
/// This is the method of Douglas and Peucker (1973), refusing any shortcut that would cross or jump over a line. A
/// simplified outline stays inside its bounding box, so only those whose boxes meet need be taken together.
/// </remarks>
internal static class Simplification
{
    /// <param name="shapes">In whole pixels, where every test for a crossing is exact.</param>
    /// <param name="tolerance">How far an outline may move.</param>
    public static Geometry[] Of(IReadOnlyList<Geometry> shapes, double tolerance, ParallelOptions workers)
    {
        var simplified = new Geometry[shapes.Count];
        Parallel.ForEach(Clusters(shapes), workers, members =>
        {
            var network = new SharedEdges(members.SelectMany(member => Rings(shapes[member])));
            var lines = Geometries.Factory.CreateMultiLineString(
                [.. network.Edges.Select(Geometries.Factory.CreateLineString)]);
            var result = TopologyPreservingSimplifier.Simplify(lines, tolerance);
            var edges =
                Enumerable.Range(0, result.NumGeometries).Select(edge => result.GetGeometryN(edge).Coordinates);
            var rings = new Queue<LinearRing>(network.Rebuild([.. edges]));
            LinearRing NextRing() => rings.Dequeue();
            foreach (int member in members)
            {
                Polygon[] parts =
                [
                    .. Parts(shapes[member]).Select(
                        part => Geometries.Factory.CreatePolygon(NextRing(), [.. part.Holes.Select(_ => NextRing())])),
                ];
                simplified[member] =
                    shapes[member] is Polygon ? parts[0] : Geometries.Factory.CreateMultiPolygon(parts);
            }
        });
        return simplified;
    }

    private static IEnumerable<Polygon> Parts(Geometry shape) =>
        Enumerable.Range(0, shape.NumGeometries).Select(part => (Polygon)shape.GetGeometryN(part));

    private static IEnumerable<LinearRing> Rings(Geometry shape) =>
        Parts(shape).SelectMany(part => part.Holes.Prepend(part.Shell));

    private static IEnumerable<List<int>> Clusters(IReadOnlyList<Geometry> shapes)
    {
        var boxes = new STRtree<int>();
        foreach (var (index, shape) in shapes.Index())
        {
            boxes.Insert(shape.EnvelopeInternal, index);
        }

        HashSet<int> taken = [];
        foreach (int first in Enumerable.Range(0, shapes.Count).Where(taken.Add))
        {
            List<int> members = [first];
            for (int next = 0; next < members.Count; next++)
            {
                members.AddRange([.. boxes.Query(shapes[members[next]].EnvelopeInternal).Where(taken.Add)]);
            }

            yield return members;
        }
    }
}
