using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>The rasters that a process keeps open for its tile tasks.</summary>
internal sealed class OpenRasters
{
    /// <summary>A mosaic may have more sheets than a process may have files open.</summary>
    private const int MostHandles = 256;

    private readonly Dictionary<DataFile, Entry> entries = [];
    private long uses;

    /// <inheritdoc cref="SharedRaster.Read"/>
    public void Read(DataFile file, Func<RasterDataset> open, Rectangle window, Action<RasterDataset, Rectangle> read)
    {
        Entry entry;
        lock (entries)
        {
            if (!entries.TryGetValue(file, out entry!))
            {
                CloseDownTo(MostHandles);
                entries[file] = entry = new Entry(new Lazy<SharedRaster>(() => new SharedRaster(open)));
            }

            (entry.Readers, entry.LastUse) = (entry.Readers + 1, ++uses);
        }

        try
        {
            entry.Raster.Value.Read(window, read);
        }
        finally
        {
            lock (entries)
            {
                entry.Readers--;
            }
        }
    }

    /// <summary>Closes those that no task is reading.</summary>
    public void Close()
    {
        lock (entries)
        {
            CloseDownTo(0);
        }
    }

    /// <summary>From the longest unused.</summary>
    private void CloseDownTo(int handles)
    {
        int excess = entries.Values.Sum(entry => entry.Handles) - handles;
        foreach (var (file, entry) in excess <= 0 ? [] : entries.OrderBy(each => each.Value.LastUse).ToArray())
        {
            if (excess > 0 && entry.Readers == 0 && entries.Remove(file))
            {
                excess -= entry.Handles;
                (entry.Raster.IsValueCreated ? entry.Raster.Value : null)?.Dispose();
            }
        }
    }

    private sealed record Entry(Lazy<SharedRaster> Raster)
    {
        public int Readers { get; set; }

        public long LastUse { get; set; }

        public int Handles => Raster.IsValueCreated ? Raster.Value.Handles : 1;
    }
}
