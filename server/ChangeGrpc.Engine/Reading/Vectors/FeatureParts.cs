using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.IO;
using NetTopologySuite.Operation.Linemerge;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Valid;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Takes a feature's geometry apart into polygons, lines and points. A closed path is a polygon.</summary>
internal static class FeatureParts
{
    /// <summary>A path that was drawn or walked ends near its start: within this share of its extent.</summary>
    private const double WidestGap = 0.03;

    /// <returns>None if the geometry is missing or unreadable.</returns>
    public static List<Geometry> Of(byte[]? wkb)
    {
        if (Read(wkb) is not { } geometry)
        {
            return [];
        }

        var parts = Simple(geometry).ToList();
        if (geometry is MultiPolygon { NumGeometries: > 1 }
            && new IsValidOp(geometry).ValidationError?.ErrorType == TopologyValidationErrors.NestedShells)
        {
            // A Shapefile's hole that winds the wrong way is read as a shell.
            return Nest(parts);
        }

        if (!parts.Exists(part => part is LineString))
        {
            return parts;
        }

        var paths = Joined([.. parts.OfType<LineString>()]).ToLookup(IsClosed);
        return
        [
            .. parts.Where(part => part is not LineString), .. paths[false],
            .. Nest([.. paths[true].Select(Enclosed)]),
        ];
    }

    /// <summary>The members of a collection, at any depth, that are not empty.</summary>
    public static IEnumerable<Geometry> Simple(Geometry geometry) =>
        geometry is GeometryCollection collection ? collection.Geometries.SelectMany(Simple)
        : geometry.IsEmpty ? []
        : [geometry];

    /// <summary>The part itself if it is valid. Both lobes of a bow-tie are kept.</summary>
    public static Geometry Valid(Geometry part) => part.IsValid ? part : GeometryFixer.Fix(part);

    private static Geometry? Read(byte[]? wkb)
    {
        try
        {
            var geometry = wkb is null ? null : new WKBReader { IsStrict = false }.Read(wkb);

            // No place on any map has a larger coordinate, and products of such overflow.
            return geometry?.Coordinates.All(at => Math.Abs(at.X) < 1e12 && Math.Abs(at.Y) < 1e12) == true
                ? geometry
                : null;
        }
        catch (Exception failure) when (failure is ParseException or ArgumentException)
        {
            return null;
        }
    }

    /// <summary>The paths, with open ones that meet end to end as one.</summary>
    private static IEnumerable<LineString> Joined(LineString[] paths)
    {
        if (paths.Length == 1)
        {
            return paths;
        }

        var merger = new LineMerger();
        merger.Add(paths.Where(path => !path.IsClosed));
        return paths.Where(path => path.IsClosed).Concat(merger.GetMergedLineStrings().Cast<LineString>());
    }

    private static bool IsClosed(LineString path) =>
        path.NumPoints >= 4 && path.StartPoint.Distance(path.EndPoint) <= WidestGap * path.EnvelopeInternal.MinExtent
            && Valid(Enclosed(path)).Area > 0;

    private static Geometry Enclosed(LineString path) =>
        path.Factory.CreatePolygon(
            path.IsClosed ? path.Coordinates : [.. path.Coordinates, path.GetCoordinateN(0).Copy()]);

    /// <summary>Polygons in which one that lies inside another is a hole in it.</summary>
    private static List<Geometry> Nest(List<Geometry> polygons)
    {
        if (polygons.Count < 2)
        {
            return polygons;
        }

        List<Geometry> nested = [];
        foreach (var polygon in polygons.Select(Valid).OrderByDescending(polygon => polygon.Area))
        {
            int host = nested.FindIndex(outer => outer.Contains(polygon) && outer.Area > polygon.Area);
            if (host < 0)
            {
                nested.Add(polygon);
            }
            else
            {
                nested[host] = OverlayNGRobust.Overlay(nested[host], polygon, OverlayNG.DIFFERENCE);
            }
        }

        return [.. nested.SelectMany(Simple)];
    }
}
