using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using NetTopologySuite.Densify;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Brings features into the coordinates of a grid, valid, and on its side of 180 degrees.</summary>
internal sealed class FeaturePlacer(RasterGrid grid)
{
    public const string Degrees = "EPSG:4326";

    /// <summary>
    /// As a share of the globe. The edges of a larger part bend in a projection, or leave its reach.
    /// </summary>
    private const double LargePart = 5.0 / 360;

    private const int Probes = 16;

    /// <summary>Whether a layer with no coordinate system reached the grid only as longitude and latitude.</summary>
    public bool GuessedDegrees { get; private set; }

    /// <summary>Every feature of a layer, in its order.</summary>
    /// <param name="field">The place of the field to read, if any.</param>
    public List<PlacedFeature> Place(FeatureLayer layer, int? field)
    {
        List<VectorFeature> features = [];
        RasterFiles.Converting(layer.File, () => features = layer.Read(field));
        var shapes = features.ConvertAll(feature => FeatureParts.Of(feature.Wkb));
        List<PlacedFeature> From(string? crs) =>
            [.. Carry(shapes, crs).Select((parts, index) => Finish(shapes[index], parts, features[index].Value))];
        try
        {
            var placed = From(layer.Crs);
            if (layer.Crs is null && !placed.Exists(feature => feature.IsOnGrid) && CouldBeDegrees(shapes)
                && From(Degrees) is var guessed && guessed.Exists(feature => feature.IsOnGrid))
            {
                GuessedDegrees |= !layer.IsText;
                return guessed;
            }

            return placed;
        }
        catch (GdalException)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"The coordinate system of '{layer.File.Name}' is unknown, or cannot be transformed to the image's.");
        }
    }

    /// <summary>The smallest window of the grid that holds a placed part; empty if the part only passes by.</summary>
    public Rectangle Window(Geometry part)
    {
        var pixels = MovedCoordinates.Of(part, at => grid.Placement.ToPixel(at.X, at.Y));
        var whole = new Envelope(0, grid.Width, 0, grid.Height);
        var box = (whole.Contains(pixels.EnvelopeInternal) ? pixels : Cut(pixels, whole)).EnvelopeInternal;
        if (box.IsNull)
        {
            return Rectangle.Empty;
        }

        // A polygon takes the pixels whose centres it covers, and anything else those that it touches.
        double slack = part.Dimension == Dimension.Surface ? 0.01 : 0;
        var window = Rectangle.FromLTRB(
            (int)(box.MinX + slack),
            (int)(box.MinY + slack),
            (int)Math.Floor(box.MaxX - slack) + 1,
            (int)Math.Floor(box.MaxY - slack) + 1);
        window.Intersect(grid.Bounds);
        return window is { Width: > 0, Height: > 0 } ? window : Rectangle.Empty;
    }

    private static Geometry Cut(Geometry part, Envelope box) =>
        OverlayNGRobust.Overlay(FeatureParts.Valid(part), part.Factory.ToGeometry(box), OverlayNG.INTERSECTION);

    private static Envelope Around(IEnumerable<(double X, double Y)> points) =>
        new(points.Select(point => new Coordinate(point.X, point.Y)));

    private bool CouldBeDegrees(List<List<Geometry>> shapes)
    {
        using var system = grid.Crs is null ? null : Crs.Parse(grid.Crs);
        return system is { IsLocal: false } && shapes.SelectMany(parts => parts)
            .All(part => new Envelope(-180, 360, -90, 90).Contains(part.EnvelopeInternal));
    }

    /// <summary>The parts of each feature in the grid's coordinates, without those that have no place there.</summary>
    private List<List<Geometry>> Carry(List<List<Geometry>> shapes, string? crs)
    {
        using var source = crs is null ? null : Crs.Parse(crs);
        using var target = grid.Crs is null ? null : Crs.Parse(grid.Crs);
        if (source is not null && target is not null && !source.IsSameAs(target))
        {
            if (source.FullTurn is { } turn)
            {
                var seen = new Antimeridian(turn, Footprint(target.Transform(Lattice(), source), turn));
                shapes = shapes.ConvertAll(parts => parts.SelectMany(part => Trim(part, seen)).ToList());
            }

            shapes = Transform(shapes, source, target);
        }

        if (grid.Transform is null || (target ?? source) is not { } system
            || Antimeridian.PeriodOf(system) is not { } period)
        {
            return shapes;
        }

        var antimeridian = new Antimeridian(period, Around(Lattice()));
        return shapes.ConvertAll(parts => parts.SelectMany(antimeridian.Repeat).ToList());
    }

    /// <summary>All vertices go in one call, since finding the way between two systems is slow.</summary>
    private static List<List<Geometry>> Transform(List<List<Geometry>> shapes, Crs source, Crs target)
    {
        (double X, double Y)[] places =
            [.. shapes.SelectMany(parts => parts).SelectMany(part => part.Coordinates).Select(at => (at.X, at.Y))];
        places = places.Length > 0 ? source.Transform(places, target) : places;
        int next = 0;
        return shapes.ConvertAll(parts => parts
            .ConvertAll(part => MovedCoordinates.Of(part, _ => places[next++]))
            .FindAll(part => part.Coordinates.All(at => at.IsValid)));
    }

    /// <summary>A large part in longitude and latitude, cut to the grid's surroundings and with short edges.</summary>
    private static IEnumerable<Geometry> Trim(Geometry part, Antimeridian seen)
    {
        part = seen.Unwrap(part);
        return part.EnvelopeInternal.MaxExtent < LargePart * seen.Period
            ? [part]
            : seen.Repeat(part)
                .SelectMany(copy => FeatureParts.Simple(Cut(copy, seen.Window)))
                .Where(piece => piece.Dimension == part.Dimension)
                .SelectMany(piece => FeatureParts.Simple(Densifier.Densify(piece, LargePart * seen.Period / 100)));
    }

    /// <summary>A box of longitude and latitude that holds the grid, with a margin.</summary>
    private static Envelope Footprint((double X, double Y)[] lattice, double turn)
    {
        var world = new Envelope(-turn / 2, turn / 2, -turn / 4, turn / 4);
        double middle = lattice[lattice.Length / 2].X;
        if (lattice.Any(at => !double.IsFinite(at.X + at.Y)))
        {
            return world;
        }

        var box = Around(lattice.Select(at => (at.X - turn * Math.Round((at.X - middle) / turn), at.Y)));
        box.ExpandBy(box.Width / Probes + turn / 3600, box.Height / Probes + turn / 3600);

        // So wide a grid may lie over a pole, which falls between the probes.
        return box.Width < turn / 2
            ? box
            : new Envelope(
                world.MinX, world.MaxX, box.MaxY < 0 ? world.MinY : box.MinY, box.MinY > 0 ? world.MaxY : box.MaxY);
    }

    /// <summary>Places all over the grid, from corner to corner.</summary>
    private (double X, double Y)[] Lattice() =>
    [
        .. from row in Enumerable.Range(0, Probes + 1)
           from column in Enumerable.Range(0, Probes + 1)
           select grid.Placement.ToMap((double)grid.Width * column / Probes, (double)grid.Height * row / Probes),
    ];

    private PlacedFeature Finish(List<Geometry> original, List<Geometry> carried, string? value)
    {
        var near = carried.FindAll(Reaches);
        var valid = near.ConvertAll(FeatureParts.Valid);
        Geometry[] parts = [.. valid.SelectMany(FeatureParts.Simple).Where(Reaches)];
        bool hasCollapsed = near.Count > 0 && valid.TrueForAll(part => part.IsEmpty);
        return new PlacedFeature(
            parts,
            original.Count == 0 || hasCollapsed ? Dimension.False : original.Max(part => part.Dimension),
            value,
            WasRepaired: !near.SequenceEqual(valid, ReferenceEqualityComparer.Instance));
    }

    private bool Reaches(Geometry part)
    {
        var box = part.EnvelopeInternal;
        (double X, double Y)[] corners =
            [(box.MinX, box.MinY), (box.MaxX, box.MinY), (box.MinX, box.MaxY), (box.MaxX, box.MaxY)];
        var pixels = Array.ConvertAll(corners, corner => grid.Placement.ToPixel(corner.X, corner.Y));
        return pixels.Any(at => at.Column >= 0) && pixels.Any(at => at.Column < grid.Width)
            && pixels.Any(at => at.Row >= 0) && pixels.Any(at => at.Row < grid.Height);
    }
}
