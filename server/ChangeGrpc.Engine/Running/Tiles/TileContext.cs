using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>What the tile tasks of one process share: their open files, their device and what they hold.</summary>
internal sealed class TileContext : IDisposable
{
    private readonly Dictionary<object, IDisposable> held = [];

    /// <summary>What tasks give their dense work to.</summary>
    public Processor Processor { get; set; } = Processor.Cpu;

    public OpenRasters Rasters { get; } = new();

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
        Rasters.Close();
    }
}
