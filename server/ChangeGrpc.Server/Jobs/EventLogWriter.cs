using System.Buffers.Binary;
using Google.Protobuf;
using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Appends to a log of <see cref="EventLogs"/>. It serves one thread at a time.</summary>
internal sealed class EventLogWriter(SafeFileHandle events, SafeFileHandle index) : IDisposable
{
    /// <summary>How many events can be read.</summary>
    public long Count { get; private set; }

    public long Bytes { get; private set; }

    public void Append(ByteString response)
    {
        Span<byte> end = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(end, Bytes + response.Length);
        RandomAccess.Write(events, response.Span, Bytes);
        RandomAccess.Write(index, end, Count * sizeof(long));
        (Count, Bytes) = (Count + 1, Bytes + response.Length);
    }

    public void FlushToDisk()
    {
        RandomAccess.FlushToDisk(events);
        RandomAccess.FlushToDisk(index);
    }

    public void Dispose()
    {
        events.Dispose();
        index.Dispose();
    }
}
