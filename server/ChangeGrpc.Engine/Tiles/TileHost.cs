using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>
/// Works tiles for runs in other processes, one at a time. It keeps the last few tasks and their files open.
/// </summary>
public sealed class TileHost : IDisposable
{
    private const int Remembered = 4;

    private readonly List<(string File, ITileTask Task, Workbench Bench)> recent = [];

    /// <summary>The encoded result of the task in a file.</summary>
    public byte[] Run(string taskFile, Rectangle window)
    {
        if (!recent.Exists(known => known.File == taskFile))
        {
            Forget(keep: Remembered - 1);
            var (device, read) = TileCodec.Decode<(Device, ITileTask)>(File.ReadAllBytes(taskFile));
            recent.Add((taskFile, read, new Workbench(Devices.Open(device))));
        }

        var (_, task, bench) = recent.Find(known => known.File == taskFile);
        return task.RunAndEncode(window, bench);
    }

    /// <summary>Closes the files of all but the newest tasks.</summary>
    public void Forget(int keep = 0)
    {
        for (; recent.Count > keep; recent.RemoveAt(0))
        {
            recent[0].Bench.Dispose();
        }
    }

    public void Dispose() => Forget();
}
