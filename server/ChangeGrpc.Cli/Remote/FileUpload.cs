using System.Net;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Sends what a server lacks of one file, through broken connections and a proxy's limits.</summary>
/// <remarks>
/// A stream is fastest, but to a proxy all of it is one request. If that is refused as too large, the rest goes in a
/// call for each chunk, and chunks are halved until they pass.
/// </remarks>
internal sealed class FileUpload(
    FileService.FileServiceClient service,
    SafeFileHandle file,
    string name,
    string sha256,
    Action<IMessage> observer,
    CancellationToken cancellation)
{
    /// <summary>Under the size of a large object, which would cost the server a full collection.</summary>
    private const int StreamedChunk = 64 << 10;

    /// <summary>With its framing it is under 1 MB, which is all that a stock nginx lets a request have.</summary>
    private const int LargestUnaryChunk = 960 << 10;

    /// <summary>With less, an image would take so long that the user is better told to raise the limit.</summary>
    private const int SmallestUnaryChunk = LargestUnaryChunk >> 6;

    private readonly long size = RandomAccess.GetLength(file);
    private long committed;

    /// <summary>Null for as long as no stream has been refused.</summary>
    private int? unaryChunk;

    public async Task SendAsync()
    {
        while (true)
        {
            try
            {
                await Reconnection.PersistAsync(SendRestAsync, cancellation);
                return;
            }
            catch (RpcException refusal) when (unaryChunk is null or > SmallestUnaryChunk
                && ProxyAnswerHandler.HttpStatusOf(refusal) == HttpStatusCode.RequestEntityTooLarge)
            {
                unaryChunk = unaryChunk / 2 ?? LargestUnaryChunk;
            }
        }
    }

    private async Task SendRestAsync(Action advanced)
    {
        var state = (await service.StatFilesAsync(new() { Sha256 = { sha256 } }, null, null, cancellation)).Files[0];
        if (state.Complete)
        {
            return;
        }

        if (state.CommittedSize > committed)
        {
            committed = state.CommittedSize;
            advanced();
        }

        var rest = Chunks(Math.Min(state.CommittedSize, size), unaryChunk ?? StreamedChunk);
        if (!await (unaryChunk is null ? StreamAsync(rest) : SendEachAsync(rest)))
        {
            throw new IOException($"'{name}' changed while it was being uploaded.");
        }
    }

    /// <returns>Whether the server then has the whole file.</returns>
    private async Task<bool> StreamAsync(IEnumerable<FileChunk> chunks)
    {
        using var call = service.Upload(cancellationToken: cancellation);
        foreach (var chunk in chunks)
        {
            try
            {
                await call.RequestStream.WriteAsync(new UploadRequest { Chunk = chunk }, cancellation);
            }
            catch (Exception) when (!cancellation.IsCancellationRequested)
            {
                // A write that fails tells only that the stream has gone; the call's status tells why.
                await call;
                throw;
            }
        }

        await call.RequestStream.CompleteAsync();
        return (await call).File.Complete;
    }

    /// <inheritdoc cref="StreamAsync"/>
    private async Task<bool> SendEachAsync(IEnumerable<FileChunk> chunks)
    {
        foreach (var chunk in chunks)
        {
            if ((await service.UploadChunkAsync(new() { Chunk = chunk }, null, null, cancellation)).File.Complete)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>At least one, so that an empty file is sent too. Each takes the buffer of the one before.</summary>
    private IEnumerable<FileChunk> Chunks(long offset, int length)
    {
        byte[] buffer = new byte[length];
        string stage = $"Uploading {name}";
        int read;
        do
        {
            read = RandomAccess.Read(file, buffer, offset);
            yield return new FileChunk
            {
                Sha256 = sha256,
                Size = size,
                Offset = offset,
                Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, read)),
            };
            offset += read;
            observer(new Progress { Stage = stage, Fraction = offset / (size + 1.0) });
        }
        while (read > 0 && offset < size);
    }
}
