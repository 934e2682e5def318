using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Outputs;

/// <summary>The kinds of raster that operations write.</summary>
internal static class RasterWriter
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
        new(run.Outputs.PathOf(file), Map(run, grid, PixelType.Real32, band, double.NaN), float.NaN, Shrinking.Mean);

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
    public static RasterSource Written(Run run, string file) =>
        Rasters.OpenMap(new DataFile(run.Outputs.PathOf(file), file, Trusted: false), run);

    /// <summary>The layout of a compressed map of one band with overviews.</summary>
    public static GeoTiffLayout Map(Run run, RasterGrid grid, PixelType type, string band, double nodata) =>
        new(grid, type, [band], nodata)
        {
            Overviews = Math.Max(
                0, (int)Math.Ceiling(Math.Log2((double)Math.Max(grid.Width, grid.Height) / GeoTiff.BlockSize))),
            Threads = run.Threads,
        };
}

/// <summary>Writes a GeoTIFF and its overviews from tiles of any size.</summary>
/// <remarks>
/// Tiles are gathered into the file's blocks. A block is written once, when it is whole, and at half its size it is
/// then a tile of the next overview. So nothing is read back, and only unfinished blocks are held.
/// </remarks>
internal sealed class RasterWriter<T>(
    string path, GeoTiffLayout layout, T nodata, Func<Plane<T>, int, Plane<T>> shrink) : IDisposable
    where T : unmanaged
{
    private const int Side = GeoTiff.BlockSize;

    private readonly GeoTiff file = new(path, layout);
    private readonly Dictionary<(int Band, int Level, Point Block), (Plane<T> Pixels, int Missing)> unfinished = [];

    /// <summary>Takes a tile of a band. Each pixel must be given once.</summary>
    public void Write(Plane<T> tile, int band = 0) => Write(tile, band, 0);

    /// <summary>Closes the file, and throws if it is not whole.</summary>
    public void Finish()
    {
        if (unfinished.Count > 0)
        {
            throw new InvalidOperationException(
                $"{unfinished.Count} blocks of {Path.GetFileName(path)} were left unfinished.");
        }

        file.Finish();
    }

    public void Dispose() => file.Dispose();

    private void Write(Plane<T> tile, int band, int level)
    {
        var bounds = Shrinking.Coarse(layout.Grid.Bounds, 1 << level);
        var window = Rectangle.Intersect(tile.Window, bounds);
        var touched = Rectangle.FromLTRB(window.X / Side * Side, window.Y / Side * Side, window.Right, window.Bottom);
        foreach (var corner in new Tiling(touched, Side).RowByRow())
        {
            var block = new Rectangle(corner.X, corner.Y, Side, Side);
            var key = (band, level, Block: new Point(block.X / Side, block.Y / Side));
            if (!unfinished.Remove(key, out var state))
            {
                state = (bounds.Contains(block)
                    ? new Plane<T>(block)
                    : new Plane<T>(block, nodata), Shared(block, bounds));
            }

            tile.CopyTo(state.Pixels);
            state.Missing -= Shared(block, window);
            if (state.Missing > 0)
            {
                unfinished[key] = state;
                continue;
            }

            using var whole = state.Pixels;

            // Writing may scramble the block, so it is shrunk first.
            using var half = level < layout.Overviews ? shrink(whole, 2) : null;
            file.WriteBlock<T>(band, level, key.Block, whole.Span);
            if (half is not null)
            {
                Write(half, band, level + 1);
            }
        }
    }

    private static int Shared(Rectangle one, Rectangle other)
    {
        one.Intersect(other);
        return one.Width * one.Height;
    }
}
