using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>Keeps a job's finished tiles, so that a later run of that same job need not work them again.</summary>
/// <remarks>
/// A job gives the same tasks in the same order each time, and its working files the same contents. So a tile is
/// known by its pass, its task and its place.
/// </remarks>
/// <param name="folder">It belongs to one job, and may hold the tiles of a run that was cut off.</param>
/// <param name="room">The bytes that may be kept. Tiles beyond these are read once and deleted.</param>
/// <param name="build">Names the software. The tiles of another are not used.</param>
public sealed partial class KeptTiles(string folder, long room, string build)
{
    public const string Extension = ".kept";

    private long left = room;
    private int passes;

    /// <summary>A new path for a task, beside which its results will appear.</summary>
    internal string TaskPath() => Path.Combine(folder, $"{Guid.NewGuid():N}.task");

    /// <summary>Begins a pass, and gives the path that each of its tiles is kept under, by index and window.</summary>
    internal Func<int, Rectangle, string> NamesFor(string taskFile)
    {
        string task = RandomName().Replace(File.ReadAllText(taskFile, Encoding.Latin1), "");
        byte[] hash = SHA256.HashData(Encoding.Latin1.GetBytes(build + task));
        string pass = $"{++passes}-{Convert.ToHexStringLower(hash, 0, 12)}";
        return (index, at) => Path.Combine(folder, $"{pass}-{index}-{at.X}-{at.Y}-{at.Width}-{at.Height}{Extension}");
    }

    /// <summary>A tile's result: the file that was kept, or else a new one, which is kept if it fits.</summary>
    internal async Task<string> FindOrWorkAsync(string name, Func<Task<string>> work)
    {
        string file = File.Exists(name) ? name : await work();
        if (Interlocked.Add(ref left, -new FileInfo(file).Length) < 0 || file == name)
        {
            return file;
        }

        File.Move(file, name);
        return name;
    }

    /// <summary>Working files and folders are named by GUIDs, which differ from run to run.</summary>
    [GeneratedRegex("(?<![0-9a-f])[0-9a-f]{32}(?![0-9a-f])")]
    private static partial Regex RandomName();
}
