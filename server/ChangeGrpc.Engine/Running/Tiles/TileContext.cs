using System.Collections.Concurrent;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>What the tile tasks of one process share: their open files and their device.</summary>
internal sealed class TileContext : IDisposable
{
    /// <summary>A dataset serves one thread at a time, so each file is open once for each that needs it.</summary>
    private readonly ConcurrentDictionary<DataFile, ConcurrentBag<RasterDataset>> idle = [];

    /// <summary>What tasks give their dense work to.</summary>
    public Processor Processor { get; set; } = Processor.Cpu;

    /// <summary>An open dataset of a file that no other thread is using; null if there is none.</summary>
    public RasterDataset? Borrow(DataFile file) => idle.GetOrAdd(file, _ => []).TryTake(out var open) ? open : null;

    /// <summary>Keeps a dataset open for the next task, and closes it in the end.</summary>
    public void Keep(DataFile file, RasterDataset dataset) => idle.GetOrAdd(file, _ => []).Add(dataset);

    public void Dispose()
    {
        foreach (var dataset in idle.Values.SelectMany(datasets => datasets))
        {
            dataset.Dispose();
        }
    }
}
