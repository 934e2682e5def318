using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine;

/// <summary>
/// Works tiles for runs in other processes, one at a time. It keeps the last few tasks and their files open.
/// </summary>
public sealed class TileHost : IDisposable
{
    private const int Remembered = 4;

    private readonly List<(string File, ITileTask Task, TileExecutor Executor)> recent = [];

    /// <summary>Runs the task in a file, and gives the new file beside it that holds the result.</summary>
    /// <remarks>So pixels go by the file system, and the servers in between pass only names.</remarks>
    public string Run(string taskFile, Rectangle window)
    {
        if (!recent.Exists(known => known.File == taskFile))
        {
            Forget(keep: Remembered - 1);
            PixelPool.Trim();
            var (device, read) = TileTasks.Codec.Read<(Device, ITileTask)>(taskFile);
            recent.Add((taskFile, read, new TileExecutor(Devices.Open(device))));
        }

        var (_, task, executor) = recent.Find(known => known.File == taskFile);
        string result = Path.ChangeExtension(taskFile, $"{Guid.NewGuid():N}.tile");
        task.RunInto(result, window, executor, TileTasks.Codec);
        return result;
    }

    /// <summary>Closes the files of all but the newest tasks.</summary>
    public void Forget(int keep = 0)
    {
        for (; recent.Count > keep; recent.RemoveAt(0))
        {
            recent[0].Executor.Dispose();
        }
    }

    public void Dispose() => Forget();
}
