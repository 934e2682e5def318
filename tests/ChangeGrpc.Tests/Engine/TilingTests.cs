using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Tests.Engine;

public sealed class TilingTests : IDisposable
{
    private readonly Workspace folder = new();

    [Theory]
    [InlineData(16)]
    [InlineData(61)]
    [InlineData(256)]
    public async Task Detect_gives_the_same_maps_and_polygons_at_any_tile_size(int size)
    {
        var (before, after) = folder.SavePair();
        await Workspace.RunAsync("detect", before, after, "--out", folder["whole"], "--tile-size", "4096");
        await Workspace.RunAsync("detect", before, after, "--out", folder["tiled"], "--tile-size", $"{size}");

        Assert.Contains(1, Workspace.Pixels(folder["whole/change.tif"]));
        Assert.All(["change.tif", "intensity.tif", "hotspots.tif"], file =>
            Assert.Equal(Workspace.Pixels(folder[$"whole/{file}"]), Workspace.Pixels(folder[$"tiled/{file}"])));
        Assert.All(["changes.gpkg", "hotspots.gpkg"], file =>
            Assert.Equal(File.ReadAllBytes(folder[$"whole/{file}"]), File.ReadAllBytes(folder[$"tiled/{file}"])));
    }

    [Fact]
    public async Task Features_are_the_same_at_any_tile_size()
    {
        string image = folder.SavePair(270, 90).Before;
        await Workspace.RunAsync(
            "features", image, "--texture", "ap,wt2d,wt3d", "--out", folder["whole"], "--tile-size", "4096");
        await Workspace.RunAsync(
            "features", image, "--texture", "ap,wt2d,wt3d", "--out", folder["tiled"], "--tile-size", "37");

        Assert.Equal(
            Workspace.Pixels(folder["whole/features.tif"]).AsSpan(),
            Workspace.Pixels(folder["tiled/features.tif"]).AsSpan());
    }

    [Fact]
    public async Task Any_number_of_threads_writes_the_same_bytes()
    {
        var (before, after) = folder.SavePair(700, 600);
        await Workspace.RunAsync(
            "detect", before, after, "--out", folder["one"], "--tile-size", "128", "--threads", "1");
        await Workspace.RunAsync(
            "detect", before, after, "--out", folder["many"], "--tile-size", "128", "--threads", "5");

        // The summary records the number of threads.
        File.Delete(folder["one/summary.json"]);
        File.Delete(folder["many/summary.json"]);
        Assert.Equal(Workspace.Contents(folder["one"]), Workspace.Contents(folder["many"]));
    }

    [Fact]
    public void The_scattered_order_has_every_tile_once_and_starts_all_over_the_scene() => Seeded.Check(20, random =>
    {
        var tiling = new Tiling(new Rectangle(0, 0, random.Next(200, 900), random.Next(200, 900)), 16);
        var quarters = tiling.Scattered()
            .Take(40)
            .CountBy(tile => (tile.X < tiling.Area.Width / 2, tile.Y < tiling.Area.Height / 2));

        Assert.Equal(tiling.RowByRow(), tiling.Scattered().OrderBy(tile => (tile.Y, tile.X)));
        Assert.Equal(4, quarters.Count(quarter => quarter.Value is >= 6 and <= 14));
    });

    public void Dispose() => folder.Dispose();
}
