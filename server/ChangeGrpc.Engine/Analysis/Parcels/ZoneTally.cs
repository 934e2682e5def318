using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>Adds up the ground of each code of a map in each zone. A pixel counts by how much of it is in.</summary>
internal sealed class ZoneTally
{
    /// <summary>The map is read in squares of its own, so that no sum depends on the run's tiles.</summary>
    private const int Side = 512;

    /// <summary>Each zone has a sum for each code, one for nodata, and one of its pixels on the grid.</summary>
    private const int NoData = TypeMap.CodeCount, Pixels = NoData + 1, Sums = Pixels + 1;

    private readonly ZoneOutlines zones;
    private readonly GroundArea ground;
    private readonly PixelCover cover;
    private readonly (Rectangle Window, double Pixels)[] extents;
    private readonly double[] sums;

    private ZoneTally(ZoneOutlines zones, GroundArea ground)
    {
        (this.zones, this.ground) = (zones, ground);
        cover = new PixelCover(ground.Grid.Placement);
        extents = [.. Enumerable.Range(0, zones.Count).Select(Extent)];
        sums = new double[zones.Count * Sums];
    }

    /// <param name="map">Has the codes of <see cref="TypeMap"/>, as a change map does too.</param>
    public static MeasuredZone[] Measure(ZoneOutlines zones, RasterSource map, GroundArea ground, Run run)
    {
        var tally = new ZoneTally(zones, ground);
        var squares = tally.BySquare();
        foreach (var (index, tile) in run.Map(new ReadTask([map]), squares.Select(square => square.Window)).Index())
        {
            squares[index].Zones.ForEach(zone => tally.Add(zone, tile[0]));
            run.Advance(0.5 * (index + 1) / squares.Length);
        }

        return [.. Enumerable.Range(0, zones.Count).Select(tally.Total)];
    }

    /// <summary>The window of the grid that holds a zone, and its whole area in pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Rectangle Window, double Pixels) Extent(int zone)
    {
        var (placement, size) = (ground.Grid.Placement, ground.Grid.Size);
        (double left, double top, double right, double bottom, double area) = (size.Width, size.Height, 0, 0, 0);
        for (var rings = new PolygonRings(zones.Wkb(zone)); rings.MoveNext();)
        {
            var ring = rings.Current;
            area += Math.Abs(PolygonRings.SignedArea(ring)) * (rings.IsShell ? 1 : -1);
            for (int at = 0; at < ring.Length; at += 2)
            {
                var (column, row) = placement.ToPixel(ring[at], ring[at + 1]);
                (left, right) = (Math.Min(left, column), Math.Max(right, column));
                (top, bottom) = (Math.Min(top, row), Math.Max(bottom, row));
            }
        }

        var window = Rectangle.FromLTRB(
            (int)Math.Max(left, 0),
            (int)Math.Max(top, 0),
            (int)Math.Ceiling(Math.Min(right, size.Width)),
            (int)Math.Ceiling(Math.Min(bottom, size.Height)));
        return (window, area / Math.Abs(placement.Determinant));
    }

    /// <summary>The squares that have zones, row by row.</summary>
    private (Rectangle Window, List<int> Zones)[] BySquare()
    {
        Dictionary<(int Row, int Column), List<int>> squares = [];
        for (int zone = 0; zone < extents.Length; zone++)
        {
            var window = extents[zone].Window;
            for (int row = window.Top / Side; window.Height > 0 && row * Side < window.Bottom; row++)
            {
                for (int column = window.Left / Side; window.Width > 0 && column * Side < window.Right; column++)
                {
                    if (!squares.TryGetValue((row, column), out var found))
                    {
                        squares[(row, column)] = found = [];
                    }

                    found.Add(zone);
                }
            }
        }

        Rectangle Square(int row, int column) =>
            Rectangle.Intersect(new Rectangle(column * Side, row * Side, Side, Side), ground.Grid.Bounds);
        return [.. squares.OrderBy(at => at.Key).Select(at => (Square(at.Key.Row, at.Key.Column), at.Value))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int zone, Plane<float> codes)
    {
        var window = Rectangle.Intersect(extents[zone].Window, codes.Window);
        cover.Draw(zones.Wkb(zone), window);
        var own = sums.AsSpan(zone * Sums, Sums);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = codes.Row(y, window);
            var steps = cover.Steps(y);
            (double each, double share, double pixels) = (ground.At(window.X + window.Width / 2.0, y + 0.5), 0, 0);
            for (int x = 0; x < row.Length; x++)
            {
                share += steps[x];
                pixels += share;
                own[row[x] >= 0 ? float.ConvertToIntegerNative<int>(row[x]) : NoData] += share * each;
            }

            own[Pixels] += pixels;
        }
    }

    private MeasuredZone Total(int zone)
    {
        var own = sums.AsSpan(zone * Sums, Sums);
        var (window, pixels) = extents[zone];
        double each = ground.At(window.X + window.Width / 2.0, window.Y + window.Height / 2.0);

        // An outline that runs along the edge of a pixel takes a sliver of it by rounding.
        double sliver = 1e-6 * Math.Min(pixels, 1000) * each;
        double changed = 0;
        foreach (double area in own[1..NoData])
        {
            changed += area;
        }

        Span<int> votes = stackalloc int[Vector256<int>.Count];
        for (int type = 0; changed > sliver && type < votes.Length; type++)
        {
            votes[type] = (int)Math.Round(1e6 * own[type + 1] / changed);
        }

        double Tidy(double area) => area > sliver ? Math.Round(area, 10) : 0;
        return new MeasuredZone(
            zone,
            Tidy(own[0] + changed + own[NoData] + (pixels - own[Pixels]) * each),
            Tidy(own[0] + changed),
            Tidy(changed),
            changed > sliver ? new TypeVotes(Vector256.Create<int>(votes)).Dominant : ChangeType.Other);
    }
}
