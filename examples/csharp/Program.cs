// Uploads a pair and prints its hot spots as they are streamed: dotnet run -- URL BEFORE AFTER
using System.Security.Cryptography;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

using var channel = GrpcChannel.ForAddress(args[0]);
var request = new DetectRequest { Before = await UploadAsync(args[1]), After = await UploadAsync(args[2]) };

using var job = new ChangeService.ChangeServiceClient(channel).Detect(request);
await foreach (var response in job.ResponseStream.ReadAllAsync())
{
    if (response.Hotspot is { } hotspot)
    {
        Console.WriteLine($"Hot spot {hotspot.Rank}: {hotspot.ChangedArea:0.00} {hotspot.AreaUnit} changed");
    }
    else if (response.Summary is { } summary)
    {
        Console.WriteLine(summary.Headline);
    }
}

async Task<InputFile> UploadAsync(string path)
{
    var files = new FileService.FileServiceClient(channel);
    await using var file = File.OpenRead(path);
    string sha256 = Convert.ToHexStringLower(await SHA256.HashDataAsync(file));
    var state = (await files.StatFilesAsync(new StatFilesRequest { Sha256 = { sha256 } })).Files[0];

    byte[] buffer = new byte[960 << 10];
    while (!state.Complete)
    {
        var data = ByteString.CopyFrom(buffer, 0, RandomAccess.Read(file.SafeFileHandle, buffer, state.CommittedSize));
        var chunk = new FileChunk { Sha256 = sha256, Size = file.Length, Offset = state.CommittedSize, Data = data };
        state = (await files.UploadChunkAsync(new UploadChunkRequest { Chunk = chunk })).File;
    }

    return new InputFile { Sha256 = sha256, Name = Path.GetFileName(path) };
}
