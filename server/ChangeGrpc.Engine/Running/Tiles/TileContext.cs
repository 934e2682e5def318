using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>What the tile tasks of one process share: their open files, their device and what they hold.</summary>
internal sealed class TileContext : IDisposable
{
    /// <summary>A mosaic may have more sheets than a process may have files open.</summary>
    private const int MostIdle = 256;

    /// <summary>
    /// From the longest unused. A dataset serves one thread at a time, so a file is open once for each that needs it.
    /// </summary>
    private readonly List<(DataFile File, RasterDataset Dataset)> idle = [];

    private readonly Dictionary<object, IDisposable> held = [];

    /// <summary>What tasks give their dense work to.</summary>
    public Processor Processor { get; set; } = Processor.Cpu;

    /// <summary>An open dataset of a file that no other thread is using; null if there is none.</summary>
    public RasterDataset? Borrow(DataFile file)
    {
        lock (idle)
        {
            return idle.FindLastIndex(open => open.File == file) is >= 0 and int place ? Take(place) : null;
        }
    }

    /// <summary>Keeps a dataset open for the next task, and closes it in the end.</summary>
    public void Keep(DataFile file, RasterDataset dataset)
    {
        lock (idle)
        {
            idle.Add((file, dataset));
            if (idle.Count > MostIdle)
            {
                Take(0).Dispose();
            }
        }
    }

    /// <summary>Closes the files that no task is using.</summary>
    public void CloseFiles()
    {
        lock (idle)
        {
            idle.ForEach(open => open.Dataset.Dispose());
            idle.Clear();
        }
    }

    /// <summary>Something costly that all threads use at once. The first to ask for it makes it.</summary>
    public T Hold<T>(object key, Func<T> make)
        where T : IDisposable
    {
        lock (held)
        {
            return (T)(held.TryGetValue(key, out var made) ? made : held[key] = make());
        }
    }

    /// <summary>Frees what tasks hold. None may be running.</summary>
    public void Release()
    {
        held.Values.ToList().ForEach(each => each.Dispose());
        held.Clear();
    }

    public void Dispose()
    {
        Release();
        CloseFiles();
    }

    private RasterDataset Take(int place)
    {
        var dataset = idle[place].Dataset;
        idle.RemoveAt(place);
        return dataset;
    }
}
