using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>
/// Outlines of pixels taken apart into edges between junctions, with a border between two held once.
/// </summary>
internal sealed class SharedEdges
{
    private readonly List<Coordinate[]> edges = [];

    /// <summary>An edge by the first step that is taken along it, from either end.</summary>
    private readonly Dictionary<(Coordinate, Coordinate), (int Edge, bool IsReversed)> bySteps = [];

    private readonly List<List<(int Edge, bool IsReversed)>> rings = [];

    public SharedEdges(IEnumerable<LinearRing> outlines)
    {
        Coordinate[][] walks = [.. outlines.Select(Walk)];
        var junctions = walks
            .SelectMany(walk => walk.Zip(walk.Skip(1).Append(walk[0])))
            .SelectMany(step => new[] { step, (step.Second, step.First) })
            .Distinct()
            .CountBy(step => step.Item1)
            .Where(corner => corner.Value > 2)
            .Select(corner => corner.Key)
            .ToHashSet();
        Array.ForEach(walks, walk => Anchor(walk, junctions));
        foreach (var walk in walks)
        {
            int[] stops = [.. Enumerable.Range(0, walk.Length).Where(at => junctions.Contains(walk[at]))];
            Coordinate[] twice = [.. walk, .. walk];
            var parts = stops.Zip(stops.Skip(1).Append(stops[0] + walk.Length), (from, to) => twice[from..(to + 1)]);
            rings.Add([.. parts.Select(Find)]);
        }
    }

    public IReadOnlyList<Coordinate[]> Edges => edges;

    /// <summary>The rings in their order, put together from other edges with the same ends.</summary>
    public IEnumerable<LinearRing> Rebuild(IReadOnlyList<Coordinate[]> others) => rings.Select(ring =>
    {
        Coordinate[] corners =
        [
            .. ring.SelectMany(part => (part.IsReversed ? Enumerable.Reverse(others[part.Edge]) : others[part.Edge])
                .SkipLast(1)),
        ];
        return Geometries.Factory.CreateLinearRing([.. corners, corners[0]]);
    });

    /// <summary>Every corner of a pixel that a ring passes.</summary>
    private static Coordinate[] Walk(LinearRing ring) =>
    [
        .. from side in ring.Coordinates.Zip(ring.Coordinates.Skip(1))
           let way = (X: Math.Sign(side.Second.X - side.First.X), Y: Math.Sign(side.Second.Y - side.First.Y))
           from step in Enumerable.Range(0, (int)side.First.Distance(side.Second))
           select new Coordinate(side.First.X + step * way.X, side.First.Y + step * way.Y),
    ];

    /// <summary>Makes junctions of three corners that span a ring, so that it cannot collapse to a line.</summary>
    private static void Anchor(Coordinate[] walk, HashSet<Coordinate> junctions)
    {
        var first = walk.FirstOrDefault(junctions.Contains) ?? walk.Min()!;
        var far = walk.MaxBy(first.Distance)!;
        junctions.UnionWith([first, far, walk.MaxBy(new LineSegment(first, far).DistancePerpendicular)!]);
    }

    private (int Edge, bool IsReversed) Find(Coordinate[] part)
    {
        if (!bySteps.TryGetValue((part[0], part[1]), out var found))
        {
            bool Turns(int at) => part[at - 1].X != part[at + 1].X && part[at - 1].Y != part[at + 1].Y;
            bySteps[(part[^1], part[^2])] = (edges.Count, true);
            bySteps[(part[0], part[1])] = found = (edges.Count, false);
            edges.Add([.. part.Where((_, at) => at == 0 || at == part.Length - 1 || Turns(at))]);
        }

        return found;
    }
}
