using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using NetTopologySuite.Operation.OverlayNG;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Gives zones their outlines on a grid. Features of equal names are one zone.</summary>
internal sealed class ZoneOutliner(FeaturePlacer placer, RasterGrid grid)
{
    /// <summary>How many features were placed as they are.</summary>
    public int PlainCount { get; private set; }

    /// <summary>The other features, which may have been mended or may miss the grid.</summary>
    public List<PlacedFeature> Others { get; } = [];

    /// <summary>The zones that reach the grid, in the order of their first features.</summary>
    /// <param name="field">What names them; they are numbered from 1 if it is null.</param>
    public List<ZoneOutline> Read(NamedFeatures named, string? field)
    {
        List<ZoneOutline> zones = [];
        Dictionary<string, int> places = [];
        Dictionary<int, List<byte[]>> several = [];
        foreach (var (index, feature) in named.Read(field, Place, (each, name) => each with { Value = name }).Index())
        {
            if (feature.Wkb is null)
            {
                continue;
            }

            string name = field is null ? $"{index + 1}"
                : string.IsNullOrWhiteSpace(feature.Value) ? $"#{index + 1}"
                : TypedText.Tidy(feature.Value);
            if (field is null || places.TryAdd(name, zones.Count))
            {
                zones.Add(new ZoneOutline(name, feature.Wkb));
                continue;
            }

            ref var parts = ref CollectionsMarshal.GetValueRefOrAddDefault(several, places[name], out _);
            (parts ??= [zones[places[name]].Wkb]).Add(feature.Wkb);
        }

        var reader = new WKBReader();
        foreach (var (place, parts) in several)
        {
            zones[place] = zones[place] with { Wkb = Union(parts.ConvertAll(part => reader.Read(part))) };
        }

        return zones;
    }

    private static byte[] Union(List<Geometry> polygons) =>
        (polygons is [var only] ? only : OverlayNGRobust.Union(polygons)).AsBinary();

    /// <summary>Every feature of a layer as polygons on the grid, or with no geometry if it misses the grid.</summary>
    private IEnumerable<VectorFeature> Place(FeatureLayer layer, int? field)
    {
        List<VectorFeature> features = [];
        RasterFiles.Converting(layer.File, () => features = layer.Read(field));
        byte[]?[] plain = PlainPolygons.Place(features, layer.Crs, grid);
        List<VectorFeature> rest = [.. features.Where((_, index) => plain[index] is null)];

        // Once some features are found on the grid, the rest are not to be tried as longitude and latitude.
        string? crs = layer.Crs ?? (rest.Count < features.Count ? grid.Crs : null);
        int next = Others.Count;
        Others.AddRange(rest.Count > 0 ? placer.Place(layer with { Crs = crs, Read = _ => rest }, field) : []);
        PlainCount += features.Count - rest.Count;
        for (int index = 0; index < features.Count; index++)
        {
            yield return features[index] with { Wkb = plain[index] ?? Outline(Others[next++]) };
        }
    }

    private byte[]? Outline(PlacedFeature feature) =>
        feature.IsOnGrid ? Union([.. feature.Parts.Select(Ground)]) : null;

    /// <summary>A point stands for the pixel under it, and a path for a strip that is a pixel wide.</summary>
    private Geometry Ground(Geometry part)
    {
        if (part is Polygon)
        {
            return part;
        }

        var pixels = MovedCoordinates.Of(part, at => grid.Placement.ToPixel(at.X, at.Y));
        var (column, row) = (Math.Floor(pixels.Coordinate.X), Math.Floor(pixels.Coordinate.Y));
        var ground = part is LineString
            ? pixels.Buffer(0.5)
            : part.Factory.ToGeometry(new Envelope(column, column + 1, row, row + 1));
        return MovedCoordinates.Of(ground, at => grid.Placement.ToMap(at.X, at.Y));
    }
}
