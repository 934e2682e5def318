using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Uploads and downloads, each going on from where a broken connection left it.</summary>
internal sealed class Transfers(ChannelBase channel, Action<IMessage> observer, CancellationToken cancellation)
{
    private readonly FileService.FileServiceClient service = new(channel);

    /// <summary>Sends what the server lacks of a file.</summary>
    public async Task UploadAsync(string path, string name, string sha256)
    {
        using var file = File.OpenHandle(path);
        await new FileUpload(service, file, name, sha256, observer, cancellation).SendAsync();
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
