using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Uploads and downloads, each going on from where a broken connection left it.</summary>
internal sealed class Transfers(ChannelBase channel, Action<IMessage> observer, CancellationToken cancellation)
{
    /// <summary>Under the size of a large object, which would cost the server a full collection.</summary>
    private const int ChunkSize = 1 << 16;

    private readonly FileService.FileServiceClient service = new(channel);

    /// <summary>Sends what the server lacks of a file.</summary>
    public async Task UploadAsync(string path, string name, string sha256)
    {
        string stage = $"Uploading {name}";
        using var file = File.OpenHandle(path);
        long size = RandomAccess.GetLength(file);
        long committed = 0;
        byte[] buffer = new byte[ChunkSize];
        await Reconnection.PersistAsync(SendRestAsync, cancellation);

        async Task SendRestAsync(Action advanced)
        {
            var state =
                (await service.StatFilesAsync(
                    new StatFilesRequest { Sha256 = { sha256 } }, cancellationToken: cancellation)).Files[0];
            if (state.Complete)
            {
                return;
            }

            if (state.CommittedSize > committed)
            {
                committed = state.CommittedSize;
                advanced();
            }

            using var call = service.Upload(cancellationToken: cancellation);
            long offset = Math.Min(state.CommittedSize, size);
            int read;
            do
            {
                read = RandomAccess.Read(file, buffer, offset);
                var chunk = new FileChunk
                {
                    Sha256 = sha256,
                    Size = size,
                    Offset = offset,
                    Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, read)),
                };
                await SendAsync(call, chunk);
                offset += read;
                observer(new Progress { Stage = stage, Fraction = offset / (size + 1.0) });
            }
            while (read > 0 && offset < size);

            await call.RequestStream.CompleteAsync();
            if (!(await call).File.Complete)
            {
                throw new IOException($"'{name}' changed while it was being uploaded.");
            }
        }
    }

    /// <summary>A write that fails tells only that the stream has gone; the call's status tells why.</summary>
    private async Task SendAsync(AsyncClientStreamingCall<UploadRequest, UploadResponse> call, FileChunk chunk)
    {
        try
        {
            await call.RequestStream.WriteAsync(new UploadRequest { Chunk = chunk }, cancellation);
        }
        catch (IOException)
        {
            await call;
            throw;
        }
    }

    /// <summary>Fetches a file, and checks it against its hash.</summary>
    public async Task DownloadAsync(OutputFile output, string path)
    {
        await using (var file = File.Create(path))
        {
            await Reconnection.PersistAsync(
                async advanced =>
                {
                    using var call = service.Download(
                        new DownloadRequest { Sha256 = output.Sha256, Offset = file.Length },
                        cancellationToken: cancellation);
                    await foreach (var response in call.ResponseStream.ReadAllAsync(cancellation))
                    {
                        file.Write(response.Data.Span);
                        advanced();
                        observer(
                            new Progress
                            {
                                Stage = "Downloading the results",
                                Fraction = file.Length / (output.Size + 1.0),
                            });
                    }
                },
                cancellation);
        }

        if (FileHash.Of(path, cancellation) != output.Sha256)
        {
            throw new IOException($"{output.Name} was damaged on its way from the server.");
        }
    }
}
