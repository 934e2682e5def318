using ChangeGrpc.Cli;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Support;

/// <summary>A temporary folder with rasters in it, and the command line run in this process.</summary>
internal sealed class Workspace : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("changegrpc-test-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public static async Task<(int Status, string Output, string Error)> RunAsync(params string[] words)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        return (await CommandLine.RunAsync(words, output, error), output.ToString(), error.ToString());
    }

    /// <summary>The bytes of every file in a folder, by name.</summary>
    public static Dictionary<string, byte[]> Contents(string folder) =>
        Directory.GetFileSystemEntries(folder).ToDictionary(path => Path.GetFileName(path), File.ReadAllBytes);

    public static float[] Pixels(string path)
    {
        using var dataset = RasterDataset.Open(new DataFile(path, path, Trusted: true));
        var grid = dataset.Describe().Grid;
        float[] pixels = new float[dataset.BandCount * grid.Width * grid.Height];
        for (int band = 0; band < dataset.BandCount; band++)
        {
            dataset.Read(band + 1, grid.Bounds, pixels.AsSpan(band * grid.Width * grid.Height), grid.Width);
        }

        return pixels;
    }

    /// <summary>Writes bands as a GeoTIFF of 2 m pixels in UTM.</summary>
    public string Save(string name, params Plane<float>[] bands)
    {
        using var utm = Crs.Parse("EPSG:32633");
        var grid = new RasterGrid(
            bands[0].Width, bands[0].Height, new Affine(500_000, 2, 0, 5_000_000, 0, -2), utm.ToWkt());
        var layout = new GeoTiffLayout(
            grid, PixelType.Real32, [.. bands.Select(_ => "")], double.NaN)
        { Compressed = false };
        using var writer = new RasterWriter<float>(this[name], layout, float.NaN, Shrinking.Mean);
        foreach (var (index, band) in bands.Index())
        {
            writer.Write(band, index);
        }

        writer.Finish();
        return this[name];
    }

    /// <summary>
    /// Two noisy dates of three bands with a little nodata, in which a square in the middle brightens.
    /// </summary>
    public (string Before, string After) SavePair(int width = 300, int height = 280)
    {
        var random = new Random(1);
        var square = new Rectangle(width / 2 - 30, height / 2 - 30, 70, 70);
        Plane<float>[] before =
            [.. Enumerable.Range(0, 3).Select(_ => Images.Blotchy(random, width, height, nodata: 0.001))];
        Plane<float>[] after = [.. before.Select(band =>
            Images.From(band.Window, (x, y) => band[x, y] + random.Next(9) + (square.Contains(x, y) ? 120 : 0)))];
        return (Save("before.tif", before), Save("after.tif", after));
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
