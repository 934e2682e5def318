using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>Adds up the ground of each code of a map in each zone. A pixel counts by how much of it is in.</summary>
internal sealed class ZoneTally
{
    /// <summary>Each zone has a sum for each code, one for nodata, and one of its pixels on the grid.</summary>
    private const int NoData = TypeMap.CodeCount, Pixels = NoData + 1, Sums = Pixels + 1;

    private readonly ZoneSquares squares;
    private readonly GroundArea ground;
    private readonly double[] sums;

    private ZoneTally(ZoneOutlines zones, GroundArea ground) =>
        (squares, this.ground, sums) = (new ZoneSquares(zones, ground), ground, new double[zones.Count * Sums]);

    /// <param name="map">Has the codes of <see cref="TypeMap"/>, as a change map does too.</param>
    public static MeasuredZone[] Measure(ZoneOutlines zones, RasterSource map, GroundArea ground, Run run)
    {
        var tally = new ZoneTally(zones, ground);
        tally.squares.Visit([map], (zone, window, cover, tile) => tally.Add(zone, window, cover, tile[0]), run);
        return [.. Enumerable.Range(0, zones.Count).Select(tally.Total)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int zone, Rectangle window, PixelCover cover, Plane<float> codes)
    {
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
        var (pixels, each) = squares.SizeOf(zone);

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
