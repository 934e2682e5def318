using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>The kinds of raster that operations write.</summary>
internal static class OutputRasters
{
    /// <summary>A compressed map of codes with a colour table and overviews.</summary>
    public static RasterWriter<byte> Codes(
        Run run, string file, string band, RasterGrid grid, IReadOnlyList<Color> palette, byte nodata) =>
        new(
            run.Outputs.PathOf(file),
            Map(run, grid, PixelType.Unsigned8, band, nodata) with { Palette = palette },
            nodata,
            Shrinking.Pick);

    /// <summary>A compressed map of measurements with overviews.</summary>
    public static RasterWriter<float> Values(Run run, string file, string band, RasterGrid grid) =>
        new(run.Outputs.PathOf(file), Map(run, grid, PixelType.Real32, band, double.NaN), float.NaN, Overview);

    /// <summary>A compressed map of whole numbers, such as dates, that has no nodata.</summary>
    public static RasterWriter<int> Numbers(Run run, string file, string band, RasterGrid grid) =>
        new(run.Outputs.PathOf(file), Map(run, grid, PixelType.Signed32, band, nodata: null), 0, Shrinking.Pick);

    /// <summary>A stack of features, which is for other programs to read and so has no overviews.</summary>
    public static RasterWriter<float> Stack(
        Run run, string file, IReadOnlyList<string> bands, RasterGrid grid, bool compressed)
    {
        var layout = new GeoTiffLayout(grid, PixelType.Real32, bands, double.NaN)
        {
            Compressed = compressed,
            Threads = run.Threads,
        };
        return new(run.Outputs.PathOf(file), layout, float.NaN, Shrinking.Mean);
    }

    /// <summary>One of the run's finished maps, to read back.</summary>
    public static RasterSource Written(Run run, string name)
    {
        var file = new DataFile(run.Outputs.PathOf(name), name, Trusted: false);
        using var dataset = RasterFiles.OpenDataset(file);
        return RasterSource.Of(file, dataset.Describe());
    }

    /// <summary>The layout of a compressed map of one band with overviews.</summary>
    public static GeoTiffLayout Map(Run run, RasterGrid grid, PixelType type, string band, double? nodata) =>
        new(grid, type, [band], nodata)
        {
            Overviews = Math.Max(
                0, (int)Math.Ceiling(Math.Log2((double)Math.Max(grid.Width, grid.Height) / GeoTiff.BlockSize))),
            Predicts = false,
            Threads = run.Threads,
        };

    /// <summary>An overview is only looked at, and all the bits of its means would be slow to compress.</summary>
    private static Plane<float> Overview(Plane<float> values, int factor)
    {
        var means = Shrinking.Mean(values, factor);
        Arithmetic.Coarsen(means.Span);
        return means;
    }
}
