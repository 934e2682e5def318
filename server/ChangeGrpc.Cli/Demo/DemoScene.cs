using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Cli.Demo;

/// <summary>
/// The demo's files in a folder: the town at two dates in red, green, blue and near infrared, and its change.
/// </summary>
internal sealed record DemoScene(string Folder)
{
    private const int Seed = 2017;

    private static readonly string[] Bands = ["red", "green", "blue", "nir"];

    public string Before => Path.Combine(Folder, "synthetic-before.tif");

    public string After => Path.Combine(Folder, "synthetic-after.tif");

    public string Reference => Path.Combine(Folder, "synthetic-reference.tif");

    public string[] Files => [Before, After, Reference];

    /// <summary>Whether the folder's summary is that of a run on the demo's own earlier image.</summary>
    public bool HasResults => IsAccountedFor(Before);

    /// <summary>A file that has the name of one of the demo's, but is not what an earlier demo drew.</summary>
    public string? Stranger => Files.FirstOrDefault(file => Path.Exists(file) && !IsAccountedFor(file));

    public void Write()
    {
        var town = new TownPlan(Seed);
        using var utm = Crs.Parse("EPSG:32633");
        var grid = new RasterGrid(
            TownPlan.Side, TownPlan.Side, new Affine(412_000, 1, 0, 5_623_000, 0, -1), utm.ToWkt());
        var morning = new Exposure(
            Shadow: new(-0.55f, -0.6f), Shift: default, Gain: new(1, 1, 1, 1), Haze: new(0, 0, 0, 0), NoiseSeed: 1);
        var hazy = new Exposure(
            Shadow: new(-0.42f, -0.66f),
            Shift: new(0.4f, -0.3f),
            Gain: new(0.9f, 0.86f, 0.8f, 0.94f),
            Haze: new(20, 22, 28, 8),
            NoiseSeed: 2);
        Parallel.Invoke(
            () => Save(Before, grid, Bands, Camera.Photograph(town.Before, morning)),
            () => Save(After, grid, Bands, Camera.Photograph(town.After, hazy)),
            () => Save(Reference, grid, ["change"], [Camera.Changes(town)]));
    }

    private bool IsAccountedFor(string file)
    {
        string summary = Path.Combine(Folder, OperationDeclaration.SummaryFile);
        return File.Exists(summary) && File.Exists(file)
            && File.ReadAllText(summary).Contains(FileHash.Of(file, default), StringComparison.Ordinal);
    }

    private static void Save(string path, RasterGrid grid, string[] names, byte[][] bands)
    {
        const int Block = GeoTiff.BlockSize;
        using var file = new GeoTiff(
            path, new GeoTiffLayout(grid, PixelType.Unsigned8, names, NoData: null) { IsRgb = bands.Length >= 3 });
        byte[] block = new byte[Block * Block];
        int across = grid.Width / Block;
        foreach (var (band, pixels) in bands.Index())
        {
            for (int index = 0; index < across * across; index++)
            {
                var place = new Point(index % across, index / across);
                for (int y = 0; y < Block; y++)
                {
                    Array.Copy(pixels, (place.Y * Block + y) * grid.Width + place.X * Block, block, y * Block, Block);
                }

                file.WriteBlock<byte>(band, 0, place, block);
            }
        }

        file.Finish();
    }
}
