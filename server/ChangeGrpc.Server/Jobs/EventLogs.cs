using System.Buffers.Binary;
using ChangeGrpc.Server.Files;
using Google.Protobuf;
using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Jobs' events on disk. A read takes the same time and memory however long the log is.</summary>
/// <remarks>
/// NAME.events holds response messages end to end, and NAME.index the offset at which each ends, as 8 bytes with the
/// lowest first. Both only grow, so readers need no lock.
/// </remarks>
internal sealed class EventLogs(DataFolder folder)
{
    /// <summary>This keeps a page off the large object heap. A larger event is a page by itself.</summary>
    public const int PageBytes = 64 * 1024;

    private const int PageEvents = 1024;
    private const string Events = ".events";
    private const string Index = ".index";

    /// <summary>Starts a log, in the place of any that an interrupted run of the job left.</summary>
    public EventLogWriter Create(string name)
    {
        Delete(name);
        return new(Open(name + Events, FileMode.CreateNew), Open(name + Index, FileMode.CreateNew));
    }

    /// <summary>A page of the events from one place on, counted from 0, and before another.</summary>
    /// <exception cref="FileNotFoundException">The log has been deleted.</exception>
    public List<ByteString> Read(string name, long from, long until)
    {
        long[] offsets = ReadOffsets(name, from, (int)Math.Min(until - from, PageEvents));
        int count = Math.Max(1, offsets.Skip(1).TakeWhile(end => end - offsets[0] <= PageBytes).Count());
        byte[] page = ReadBytes(name + Events, offsets[0], (int)(offsets[count] - offsets[0]));
        return
        [
            .. offsets.Zip(offsets[1..(count + 1)], (start, end) =>
                UnsafeByteOperations.UnsafeWrap(page.AsMemory((int)(start - offsets[0]), (int)(end - start)))),
        ];
    }

    /// <summary>The logs that have not grown since a time.</summary>
    public IEnumerable<string> WrittenBefore(DateTime time) => new DirectoryInfo(folder.Events)
        .EnumerateFiles($"*{Events}")
        .Where(file => file.LastWriteTimeUtc < time)
        .Select(file => Path.GetFileNameWithoutExtension(file.Name));

    public void Delete(string name)
    {
        File.Delete(Path.Combine(folder.Events, name + Index));
        File.Delete(Path.Combine(folder.Events, name + Events));
    }

    /// <summary>Where each of some events starts, and where the last ends.</summary>
    private long[] ReadOffsets(string name, long from, int count)
    {
        long first = Math.Max(0, from - 1);
        byte[] index = ReadBytes(name + Index, first * sizeof(long), (int)(from + count - first) * sizeof(long));
        var ends = Enumerable.Range(0, index.Length / sizeof(long))
            .Select(entry => BinaryPrimitives.ReadInt64LittleEndian(index.AsSpan(entry * sizeof(long))));
        return from == 0 ? [0, .. ends] : [.. ends];
    }

    private byte[] ReadBytes(string file, long offset, int count)
    {
        using var stream = new FileStream(Open(file, FileMode.Open), FileAccess.Read, bufferSize: 0);
        byte[] bytes = new byte[count];
        stream.Position = offset;
        stream.ReadExactly(bytes);
        return bytes;
    }

    private SafeFileHandle Open(string file, FileMode mode) => File.OpenHandle(
        Path.Combine(folder.Events, file),
        mode,
        mode == FileMode.Open ? FileAccess.Read : FileAccess.Write,
        FileShare.ReadWrite | FileShare.Delete);
}
