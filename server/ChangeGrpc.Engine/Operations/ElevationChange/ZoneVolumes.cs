using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Writes the cut and fill of each zone. A pixel counts by how much of it is in.</summary>
internal sealed class ZoneVolumes(ZoneOutlines outlines, Volumes volumes)
{
    private const int Codes = 3;

    /// <summary>An outline that runs along the edge of a pixel takes a sliver of it by rounding.</summary>
    private const double Sliver = 1e-6;

    private readonly ZoneSquares squares = new(outlines, volumes.Ground);

    /// <summary>For each zone, the sums of its ground of each code.</summary>
    private readonly HeightSums[] sums = new HeightSums[outlines.Count * Codes];

    /// <returns>The zones in which most was moved.</returns>
    public ZoneEarthwork[] Write(WrittenMaps maps, Run run)
    {
        run.Begin(ZoneLayers.Measuring);
        squares.Visit([maps.Change, maps.Difference, maps.Detection], Add, run);
        double Moved(int zone) => Of(zone, HeightDetection.Raised).Volume - Of(zone, HeightDetection.Lowered).Volume;
        int[] ranked = [.. Enumerable.Range(0, outlines.Count).OrderByDescending(Moved)];

        var (area, volume) = (volumes.Ground.Unit, volumes.Unit);
        string[] figures =
        [
            $"area_{area}", $"compared_{area}", $"lowered_{area}", $"raised_{area}", "mean_change_m",
            "greatest_change_m",
            .. from kind in (string[])["cut", "fill", "net", "balance"]
               from name in (string[])[$"{kind}_{volume}", $"{kind}_uncertainty_{volume}"]
               select name,
        ];
        Field[] fields =
        [
            new("rank", FieldKind.Whole64), new("zone", FieldKind.Text),
            .. figures.Select(name => new Field(name, FieldKind.Real)),
        ];
        string balance = $"CASE WHEN compared_{area} = 0 THEN -3 WHEN fill_{volume} = cut_{volume} THEN -2 "
            + $"ELSE net_{volume} / (fill_{volume} - cut_{volume}) END";
        var rows = ranked.Select((zone, place) => Row(Describe(zone), place + 1));
        var style = QgisStyle.Shaded(balance, ElevationLegends.Balances);
        ZoneFiles.Write(outlines, ranked, fields, rows, style, volumes.Ground, run);
        return [.. ranked.Take(ZoneLayers.Listed).Select(Describe)];
    }

    /// <summary>
    /// A zone of which nothing could be compared has no volumes, which is not the same as none moved.
    /// </summary>
    private static object?[] Row(ZoneEarthwork zone, long rank)
    {
        double[] figures =
        [
            zone.Net.MeanChange, zone.Net.GreatestChange,
            .. from work in (Earthwork[])[zone.Cut, zone.Fill, zone.Net, zone.Balance]
               from figure in (double[])[work.Volume, work.Uncertainty]
               select figure,
        ];
        return
        [
            rank, zone.Zone, zone.Area, zone.Balance.Area, zone.Cut.Area, zone.Fill.Area,
            .. figures.Select(figure => zone.Balance.Area > 0 ? (object)figure : null),
        ];
    }

    private HeightSums Of(int zone, byte code) => sums[zone * Codes + code];

    private ZoneEarthwork Describe(int zone)
    {
        var (cut, fill) = (Of(zone, HeightDetection.Lowered), Of(zone, HeightDetection.Raised));
        var all = cut + fill + Of(zone, HeightDetection.Same);
        var (pixels, each) = squares.SizeOf(zone);
        return new ZoneEarthwork
        {
            Zone = outlines.Name(zone),
            Area = all.Area + Math.Max(0, pixels - all.Pixels) * each,
            Cut = volumes.Describe(cut),
            Fill = volumes.Describe(fill),
            Net = volumes.Describe(cut + fill),
            Balance = volumes.Describe(all, isDetected: false),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int zone, Rectangle window, PixelCover cover, BandStack maps)
    {
        var own = sums.AsSpan(zone * Codes, Codes);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var codes = maps[0].Row(y, window);
            var heights = maps[1].Row(y, window);
            var levels = maps[2].Row(y, window);
            var steps = cover.Steps(y);
            (double each, double share) = (volumes.Ground.At(window.X + window.Width / 2.0, y + 0.5), 0);
            for (int x = 0; x < codes.Length; x++)
            {
                share += steps[x];
                if (share > Sliver && codes[x] >= 0)
                {
                    (double area, float height) = (share * each, heights[x]);
                    own[float.ConvertToIntegerNative<int>(codes[x])] +=
                        new HeightSums(share, area, height * area, levels[x] / Spread.Confidence * area, height);
                }
            }
        }
    }
}
