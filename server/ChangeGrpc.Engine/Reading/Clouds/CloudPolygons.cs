using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Reading.Clouds;

/// <summary>The clouds of Sentinel-2 Level 1C from before 2022, which are polygons in a GML file.</summary>
internal static class CloudPolygons
{
    /// <summary>The polygons follow pixels of 60 m.</summary>
    private const double Metres = 60;

    /// <summary>A mask that is 1 in them, over a grid in the product's own coordinate system.</summary>
    public static RasterSource Burn(Delivery delivery, string member, RasterGrid grid, Run run)
    {
        Polygon Outline(string positions)
        {
            double[] numbers =
            [
                .. positions.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                    .Select(word => Metadata.ToNumber(word) ?? double.NaN),
            ];
            return numbers is [var x, var y, _, _, _, _, .., var lastX, var lastY] && (x, y) == (lastX, lastY)
                && numbers.Length % 2 == 0 && !numbers.Any(double.IsNaN)
                ? new Polygon(new LinearRing([.. numbers.Chunk(2).Select(pair => new Coordinate(pair[0], pair[1]))]))
                : throw delivery.Refusal(member, "is damaged: one of its polygons is not a closed ring");
        }

        // Holes are filled too: a gap in a cloud is seldom clear.
        var shapes =
            Metadata.Read(delivery, member).All("posList").Select(ring => (Outline(ring.Value).AsBinary(), 1.0));
        var coarse = grid.Coarse(Math.Max(1, (int)(Metres / Math.Abs(grid.Placement.XPerColumn))));
        var file = new DataFile(run.Outputs.ScratchPath(".tif"), Delivery.FileNameOf(member), Trusted: false);
        using var target = new GeoTiff(file.Path, new GeoTiffLayout(coarse, PixelType.Unsigned8, [""], null));
        Conversions.Burn([.. shapes], target, run.Advance);
        target.Finish();
        return new RasterSource(file, coarse, coarse.Bounds, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
    }
}
