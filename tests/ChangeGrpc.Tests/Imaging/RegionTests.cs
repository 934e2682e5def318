using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Point = System.Drawing.Point;

namespace ChangeGrpc.Tests.Imaging;

public sealed class RegionTests
{
    [Fact]
    public void Diagonal_pixels_are_separate_polygons() => Assert.Equal(2, Polygons(Images.Drawn("10\n01")).Count);

    [Fact]
    public void Holes_that_touch_at_a_corner_are_separate_rings()
    {
        var polygon = Assert.Single(Polygons(Images.Drawn("""
            11111
            10111
            11011
            11101
            11110
            """)));

        Assert.True(polygon.IsValid);
        Assert.Equal((3, 21.0), (polygon.NumInteriorRings, polygon.Area));
    }

    [Fact]
    public void Polygons_are_valid_and_cover_exactly_the_connected_pixels() => Seeded.Check(150, random =>
    {
        double share = random.NextDouble();
        var mask = Images.From(
            new Rectangle(0, 0, random.Next(1, 25), random.Next(1, 25)),
            (_, _) => random.NextDouble() < share ? 1 : 0);
        (int X, int Y)[] pixels = [.. Images.Pixels(mask.Window)];

        var polygons = Polygons(mask, split: random.Next(mask.Width));

        Assert.Equal(mask.Span.Count(1f), polygons.Sum(polygon => polygon.Area));
        foreach (var polygon in polygons)
        {
            Assert.True(polygon.IsValid && polygon.Shell.IsCCW);
            var inside = pixels.Where(
                at => polygon.Contains(new NetTopologySuite.Geometries.Point(at.X + 0.5, -at.Y - 0.5))).ToHashSet();
            Assert.Equal(Images.Connected(inside.First(), mask.Window, (x, y) => mask[x, y] == 1), inside);
        }
    });

    [Fact]
    public void Density_is_the_changed_share_of_each_patchs_valid_pixels() => Seeded.Check(40, random =>
    {
        var codes = Images.From(
            new Rectangle(0, 0, random.Next(1, 40), random.Next(1, 40)),
            (_, _) => random.Next(5) == 0 ? float.NaN : random.Next(2));
        int patch = 2 * random.Next(2, 9);
        var density = new ChangeDensity(codes.Window.Size, patch);
        foreach (var tile in new ChangeGrpc.Engine.Running.Tiles.Tiling(codes.Window, random.Next(3, 20)).RowByRow())
        {
            density.Add(ChangeMask.AtThreshold(codes.Crop(tile), 1));
        }

        var covered = Rectangle.Empty;
        foreach (var (column, row) in Images.Pixels(new Rectangle(default, density.Patches)))
        {
            var window = Rectangle.Intersect(
                new Rectangle(column * patch / 2, row * patch / 2, patch, patch), codes.Window);
            var valid = codes.Crop(window).Span.ToArray().Where(float.IsFinite);
            Assert.Equal(valid.DefaultIfEmpty(float.NaN).Average(), density.Of(column, row), 1e-6);
            covered = Rectangle.Union(covered, window);
        }

        Assert.Equal(codes.Window, covered);
    });

    [Fact]
    public void Salient_patches_merge_and_one_that_is_mostly_nodata_is_not_salient()
    {
        var codes = Images.Drawn("""
            1111110000......
            1111110000......
            1111110000.....1
            1111110000.....1
            """);
        var density = new ChangeDensity(codes.Window.Size, patch: 4);
        density.Add(ChangeMask.AtThreshold(codes, 1));

        var hotspot = Assert.Single(density.Hotspots(threshold: 0.75));

        Assert.Equal([(0, 0, 3), (1, 0, 3)], hotspot.Select(cells => (cells.Y, cells.Left, cells.Right)));
    }

    /// <param name="split">Each row is given in two stretches, as if a tile ended in this column.</param>
    private static List<Polygon> Polygons(Plane<float> picture, int split = 0)
    {
        List<Polygon> polygons = [];
        var finder = new RegionFinder(runs => polygons.Add((Polygon)new WKBReader().Read(
            Geometries.ToWkb(Geometries.Polygon(Outline.Trace([.. runs])), Affine.PixelSpace))));
        var mask = ChangeMask.AtThreshold(picture, 1);
        for (int y = 0; y < mask.Height; y++)
        {
            List<PixelRun> row = [];
            PixelRun.Append(row, new Point(0, y), mask.Row(y)[..split], ChangeMask.Changed, []);
            PixelRun.Append(row, new Point(split, y), mask.Row(y)[split..], ChangeMask.Changed, []);
            finder.AddRow(row);
        }

        finder.Finish();
        return polygons;
    }
}
