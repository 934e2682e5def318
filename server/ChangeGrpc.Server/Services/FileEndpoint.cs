using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class FileEndpoint(FileStore store, IJobScheduler scheduler, ServerSettings settings)
    : FileService.FileServiceBase
{
    private const int ChunkSize = 1 << 20;

    public override Task<StatFilesResponse> StatFiles(StatFilesRequest request, ServerCallContext context) =>
        Task.FromResult(new StatFilesResponse { Files = { request.Sha256.Select(FilesOf(context).Stat) } });

    public override async Task<UploadResponse> Upload(
        IAsyncStreamReader<UploadRequest> requestStream, ServerCallContext context)
    {
        var response = new UploadResponse();
        while (await requestStream.MoveNextAsync(settings.ClientTimeout, context.CancellationToken))
        {
            response.File = await AppendAsync(requestStream.Current.Chunk, context);
        }

        return response;
    }

    public override async Task<UploadChunkResponse> UploadChunk(
        UploadChunkRequest request, ServerCallContext context) =>
        new() { File = await AppendAsync(request.Chunk, context) };

    public override async Task Download(
        DownloadRequest request, IServerStreamWriter<DownloadResponse> responseStream, ServerCallContext context)
    {
        string path = FilesOf(context).Find(request.Sha256)
            ?? throw Statuses.Error(StatusCode.NotFound, "The server has no such file of yours. It may have expired.");
        using var file = File.OpenHandle(path);
        if (request.Offset < 0 || request.Offset > RandomAccess.GetLength(file))
        {
            throw Statuses.Error(
                StatusCode.OutOfRange,
                $"The file has {RandomAccess.GetLength(file)} bytes, and no offset {request.Offset}.");
        }

        // A message has been copied to the connection when its write ends, so one buffer serves them all.
        byte[] buffer = new byte[ChunkSize];
        for (long offset = request.Offset; RandomAccess.Read(file, buffer, offset) is > 0 and int read; offset += read)
        {
            var response = new DownloadResponse { Data = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, read)) };
            await responseStream.WriteAsync(response, settings.ClientTimeout, context.CancellationToken);
            Telemetry.Downloaded.Add(read);
        }
    }

    private UserFiles FilesOf(ServerCallContext context) => store.Of(Authenticator.UserOf(context));

    private async Task<FileState> AppendAsync(FileChunk? chunk, ServerCallContext context)
    {
        if (chunk is null || chunk.Offset < 0 || chunk.Size < chunk.Offset
            || chunk.Data.Length > chunk.Size - chunk.Offset)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, "A chunk must be given, and must lie within the size of its file.", "chunk");
        }

        if (chunk.Size > settings.UploadLimit)
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted,
                $"The file has {Statuses.Bytes(chunk.Size)}; the limit is {Statuses.Bytes(settings.UploadLimit)}.");
        }

        var files = FilesOf(context);
        long missing = chunk.Size - files.Stat(chunk.Sha256).CommittedSize;
        if (missing > 0 && files.Used + missing > settings.Quota)
        {
            await scheduler.MakeRoomAsync(Authenticator.UserOf(context), missing);
        }

        Telemetry.Uploaded.Add(chunk.Data.Length);
        return files.Append(chunk);
    }
}
