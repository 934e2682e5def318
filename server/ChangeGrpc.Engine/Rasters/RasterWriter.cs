using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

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

    /// <inheritdoc cref="GeoTiff.SetItem"/>
    public void SetItem(string name, string value) => file.SetItem(name, value);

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
