using ChangeGrpc.Server.Files;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class FileEndpoint(FileStore files) : FileService.FileServiceBase
{
    private const int ChunkSize = 1 << 20;

    public override Task<StatFilesResponse> StatFiles(StatFilesRequest request, ServerCallContext context) =>
        Task.FromResult(new StatFilesResponse { Files = { request.Sha256.Select(files.Stat) } });

    public override async Task<UploadResponse> Upload(
        IAsyncStreamReader<UploadRequest> requestStream, ServerCallContext context)
    {
        var response = new UploadResponse();
        await foreach (var request in requestStream.ReadAllAsync(context.CancellationToken))
        {
            response.File = files.Append(request.Chunk);
        }

        return response;
    }

    public override Task<UploadChunkResponse> UploadChunk(UploadChunkRequest request, ServerCallContext context) =>
        Task.FromResult(new UploadChunkResponse { File = files.Append(request.Chunk) });

    public override async Task Download(
        DownloadRequest request, IServerStreamWriter<DownloadResponse> responseStream, ServerCallContext context)
    {
        string path = files.Find(request.Sha256)
            ?? throw new RpcException(new Status(StatusCode.NotFound, "The server has no such file."));
        using var file = File.OpenHandle(path);
        if (request.Offset < 0 || request.Offset > RandomAccess.GetLength(file))
        {
            throw new RpcException(
                new Status(
                    StatusCode.OutOfRange,
                    $"The file has {RandomAccess.GetLength(file)} bytes, and no offset {request.Offset}."));
        }

        // A message has been copied to the connection when its write ends, so one buffer serves them all.
        byte[] buffer = new byte[ChunkSize];
        for (long offset = request.Offset; RandomAccess.Read(file, buffer, offset) is > 0 and int read; offset += read)
        {
            var response = new DownloadResponse { Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, read)) };
            await responseStream.WriteAsync(response, context.CancellationToken);
        }
    }
}
