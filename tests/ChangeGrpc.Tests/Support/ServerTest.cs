using System.Net;
using System.Security.Cryptography;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace ChangeGrpc.Tests.Support;

/// <summary>A real server on a free loopback port, with a channel to it, for the length of one test.</summary>
public abstract class ServerTest : IAsyncLifetime
{
    internal Workspace Folder { get; } = new();

    protected ChangeServer Server { get; private set; } = null!;

    protected GrpcChannel Channel { get; private set; } = null!;

    protected FileService.FileServiceClient Files => new(Channel);

    protected ChangeService.ChangeServiceClient Changes => new(Channel);

    protected JobService.JobServiceClient Jobs => new(Channel);

    public Task InitializeAsync() => StartAsync(settings => settings);

    private async Task StartAsync(Func<ServerSettings, ServerSettings> adjust)
    {
        var settings = new ServerSettings(new IPEndPoint(IPAddress.Loopback, 0), Folder["data"])
        {
            ConcurrentJobs = 1,
            Heartbeat = TimeSpan.FromMilliseconds(50),
        };
        Server = await ChangeServer.StartAsync(adjust(settings));
        Channel = GrpcChannel.ForAddress(Server.Address);
    }

    public async Task DisposeAsync()
    {
        Channel.Dispose();
        await Server.DisposeAsync();
        Folder.Dispose();
    }

    /// <summary>Starts the server again on the same data folder, with other settings.</summary>
    protected async Task RestartAsync(Func<ServerSettings, ServerSettings> adjust)
    {
        Channel.Dispose();
        await Server.DisposeAsync();
        await StartAsync(adjust);
    }

    protected static async Task<StatusCode> StatusAsync(Task call) =>
        (await Assert.ThrowsAsync<RpcException>(() => call)).StatusCode;

    protected static async Task<string> AcceptedAsync(AsyncServerStreamingCall<DetectResponse> call) =>
        (await call.ResponseStream.ReadAllAsync().FirstAsync()).Accepted.JobId;

    /// <summary>Tiny tiles with a huge halo: a job that lasts many seconds, and that can stop at any moment.</summary>
    protected async Task<DetectRequest> SlowRequestAsync()
    {
        var request = await UploadPairAsync();
        request.Method = V1.Method.Fuzzy;
        request.TextureSettings = new TextureSettings { Reach = 300 };
        request.Run = new RunSettings { TileSize = 16, Threads = 1 };
        return request;
    }

    protected static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    protected static FileChunk Chunk(byte[] file, Range part) => new()
    {
        Sha256 = Hash(file),
        Size = file.Length,
        Offset = part.Start.GetOffset(file.Length),
        Data = ByteString.CopyFrom(file.AsSpan(part)),
    };

    /// <summary>
    /// Waits for something that another thread brings about. The limit only ends a test that has failed.
    /// </summary>
    protected static async Task EventuallyAsync(Func<bool> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        while (!condition())
        {
            await Task.Delay(10, limit.Token);
        }
    }

    protected async Task<InputFile> UploadAsync(string path)
    {
        byte[] file = await File.ReadAllBytesAsync(path);
        await Files.UploadChunkAsync(new UploadChunkRequest { Chunk = Chunk(file, ..) });
        return new InputFile { Sha256 = Hash(file), Name = Path.GetFileName(path) };
    }

    protected async Task<DetectRequest> UploadPairAsync()
    {
        var (before, after) = Folder.SavePair();
        return new DetectRequest { Before = await UploadAsync(before), After = await UploadAsync(after) };
    }
}
