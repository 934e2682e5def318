using System.Runtime.CompilerServices;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Places the polygons that need no repair and no cutting, as most parcels and footprints are.</summary>
/// <remarks>
/// It gives what <see cref="FeaturePlacer"/> would, without building any geometry, and leaves to it whatever is in
/// doubt: holes, several parts, edges that touch, and polygons that are large or not wholly on the grid.
/// </remarks>
internal static class PlainPolygons
{
    /// <summary>Every pair of edges is compared.</summary>
    private const int MostCorners = 100;

    /// <summary>In degrees: longer edges bend in a projection.</summary>
    private const double WidestAngle = 1;

    /// <returns>The WKB of each feature in the grid's coordinates, or null if it is not plain.</returns>
    public static byte[]?[] Place(List<VectorFeature> features, string? crs, RasterGrid grid)
    {
        byte[]?[] shapes = [.. features.Select(feature => HasOneRing(feature.Wkb) ? feature.Wkb : null)];
        try
        {
            using var source = crs is null ? null : Crs.Parse(crs);
            using var target = grid.Crs is null ? null : Crs.Parse(grid.Crs);
            if (source is not null && target is not null && !source.IsSameAs(target))
            {
                Transform(shapes, source, target);
            }
        }
        catch (GdalException)
        {
            return new byte[]?[shapes.Length];
        }

        return Array.ConvertAll(
            shapes, shape => shape is not null && LiesOn(Ring(shape), grid) && IsSimple(Ring(shape)) ? shape : null);
    }

    private static bool HasOneRing(byte[]? wkb) =>
        wkb is [1, PolygonRings.Polygon, 0, 0, 0, 1, 0, 0, 0, ..]
            or [1, PolygonRings.MultiPolygon, 0, 0, 0, 1, 0, 0, 0, 1, PolygonRings.Polygon, 0, 0, 0, 1, 0, 0, 0, ..]
        && Ring(wkb) is { Length: >= 2 * 4 and <= 2 * MostCorners } ring && ring[..2].SequenceEqual(ring[^2..]);

    private static Span<double> Ring(byte[] wkb)
    {
        var rings = new PolygonRings(wkb);
        return rings.MoveNext() ? rings.Current : [];
    }

    /// <summary>Puts moved copies in the place of the shapes.</summary>
    private static void Transform(byte[]?[] shapes, Crs source, Crs target)
    {
        double widest = source.IsGeographic ? WidestAngle : double.PositiveInfinity;
        List<(double X, double Y)> places = [];
        for (int index = 0; index < shapes.Length; index++)
        {
            var ring = shapes[index] is { } shape ? Ring(shape) : [];
            bool isSmall = true;
            for (int at = 0; at < ring.Length; at++)
            {
                isSmall &= Math.Abs(ring[at] - ring[at % 2]) < widest;
            }

            shapes[index] = isSmall ? (byte[]?)shapes[index]?.Clone() : null;
            for (int at = 0; isSmall && at < ring.Length; at += 2)
            {
                places.Add((ring[at], ring[at + 1]));
            }
        }

        var moved = places.Count > 0 ? source.Transform(places, target) : [];
        int next = 0;
        foreach (byte[] shape in shapes.OfType<byte[]>())
        {
            var ring = Ring(shape);
            for (int at = 0; at < ring.Length; at += 2)
            {
                (ring[at], ring[at + 1]) = moved[next++];
            }
        }
    }

    /// <summary>A ring that spans half of the grid may be one that jumps across 180 degrees.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool LiesOn(ReadOnlySpan<double> ring, RasterGrid grid)
    {
        var (placement, width, height) = (grid.Placement, grid.Width, grid.Height);
        double first = placement.ToPixel(ring[0], ring[1]).Column;
        bool liesOn = true;
        for (int at = 0; at < ring.Length; at += 2)
        {
            var (column, row) = placement.ToPixel(ring[at], ring[at + 1]);
            liesOn &= column >= 0 && column <= width && row >= 0 && row <= height
                && Math.Abs(column - first) < width / 4.0;
        }

        return liesOn;
    }

    /// <summary>Whether the ring has an area, and no edge meets any but its neighbours.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsSimple(ReadOnlySpan<double> ring)
    {
        for (int one = 0; one < ring.Length - 2; one += 2)
        {
            for (int other = one + 4; other < ring.Length - (one == 0 ? 4 : 2); other += 2)
            {
                ReadOnlySpan<double> first = ring.Slice(one, 4), second = ring.Slice(other, 4);
                if (Straddles(first, second) && Straddles(second, first))
                {
                    return false;
                }
            }
        }

        return PolygonRings.SignedArea(ring) != 0;
    }

    /// <summary>Whether an edge touches or crosses the line through another.</summary>
    private static bool Straddles(ReadOnlySpan<double> edge, ReadOnlySpan<double> line)
    {
        (double across, double up) = (line[2] - line[0], line[3] - line[1]);
        return (across * (edge[1] - line[1]) - up * (edge[0] - line[0]))
            * (across * (edge[3] - line[1]) - up * (edge[2] - line[0])) <= 0;
    }
}
