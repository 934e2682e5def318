using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Tests.Server;

/// <summary>Each limit gives its status, and the server goes on.</summary>
public sealed class LimitTests : ServerTest
{
    [Fact]
    public async Task An_upload_past_its_limit_or_the_quota_is_refused_before_its_bytes_are_kept()
    {
        await RestartAsync(settings => settings with { UploadLimit = 1_000_000, Quota = 1_500_000 });

        Assert.Equal(StatusCode.ResourceExhausted, await StatusAsync(SendAsync(Bytes(1, 1_000_001), ..10)));
        await SendAsync(Bytes(2, 900_000), ..);
        Assert.Equal(StatusCode.ResourceExhausted, await StatusAsync(SendAsync(Bytes(3, 900_000), ..10)));
        await SendAsync(Bytes(4, 400_000), ..);
        Assert.Equal(2, Stored().Length);
    }

    [Fact]
    public async Task The_file_that_was_used_longest_ago_makes_room()
    {
        await RestartAsync(settings => settings with { Quota = 1_000_000, Grace = TimeSpan.Zero });
        byte[] first = Bytes(1, 400_000), second = Bytes(2, 400_000), third = Bytes(3, 400_000);

        foreach (byte[] file in new[] { first, second, first, third })
        {
            await SendAsync(file, ..);
        }

        Assert.Equal(new[] { Hash(first), Hash(third) }.Order(), Stored().Order());
    }

    [Fact]
    public async Task Everything_expires_but_what_an_unfinished_job_needs()
    {
        var request = await SlowRequestAsync();
        using var call = Changes.Detect(request);
        string id = await AcceptedAsync(call);
        await SendAsync(Bytes(1, 100), ..);
        await SendAsync(Bytes(2, 100), ..50);

        await RestartAsync(settings => settings with { Keep = TimeSpan.FromMilliseconds(100) });

        await EventuallyAsync(() => Stored().Length <= 2);
        Assert.Equal(new[] { request.Before.Sha256, request.After.Sha256 }.Order(), Stored().Order());
        await Jobs.CancelJobAsync(new() { JobId = id });
        await EventuallyAsync(() => Stored().Length == 0 && Jobs.ListJobs(new()).Jobs.Count == 0);
    }

    [Fact]
    public async Task The_queue_is_bounded()
    {
        await RestartAsync(settings => settings with { QueueLength = 1 });
        var request = await SlowRequestAsync();
        await AcceptedAsync(Changes.Detect(request));
        string waiting = await AcceptedAsync(Changes.Detect(request));

        Assert.Equal(StatusCode.ResourceExhausted, await StatusAsync(AcceptedAsync(Changes.Detect(request))));
        await Jobs.CancelJobAsync(new() { JobId = waiting });
        Assert.NotEmpty(await AcceptedAsync(Changes.Detect(request)));
    }

    [Fact]
    public async Task A_job_whose_files_outgrow_the_quota_fails()
    {
        await RestartAsync(settings => settings with { Quota = 9_000_000 });
        var request = new FeaturesRequest { Image = (await UploadPairAsync()).Before, Texture = { Texture.Wt2D } };

        var ending = Changes.Features(request).ResponseStream.ReadAllAsync().LastAsync().AsTask();

        Assert.Equal(StatusCode.ResourceExhausted, await StatusAsync(ending));
        Assert.Equal(2, Stored().Length);
    }

    [Fact]
    public async Task A_full_disk_is_named()
    {
        byte[] file = Bytes(1, 1000);
        await SendAsync(file, ..1);
        string part = Directory.GetFiles(Folder["data/users"], "*", SearchOption.AllDirectories).Single();
        File.Delete(part);
        File.CreateSymbolicLink(part, "/dev/full");

        var failure = await Assert.ThrowsAsync<RpcException>(() => SendAsync(file, ..));

        Assert.Equal(
            (StatusCode.ResourceExhausted, "The server's disk is full."), (failure.StatusCode, failure.Status.Detail));
        Assert.True((await SendAsync(Bytes(2, 1000), ..)).File.Complete);
    }

    [Fact]
    public async Task A_client_that_stalls_is_let_go_and_can_resume()
    {
        // The first chunk must come within this too, on a machine that may be busy.
        await RestartAsync(settings => settings with { ClientTimeout = TimeSpan.FromSeconds(5) });
        byte[] file = Bytes(1, 1000);
        using var stalled = Files.Upload();
        await stalled.RequestStream.WriteAsync(new UploadRequest { Chunk = Chunk(file, ..500) });

        Assert.Equal(StatusCode.DeadlineExceeded, await StatusAsync(stalled.ResponseAsync));
        Assert.True((await SendAsync(file, 500..)).File.Complete);
    }

    private static byte[] Bytes(int seed, int count) => new Random(seed).GetItems<byte>([1, 2, 3], count);

    private Task<UploadChunkResponse> SendAsync(byte[] file, Range part) =>
        Files.UploadChunkAsync(new UploadChunkRequest { Chunk = Chunk(file, part) }).ResponseAsync;

    private string[] Stored() =>
        [.. new DirectoryInfo(Folder["data/users"]).GetFiles("*", SearchOption.AllDirectories)
            .Select(file => file.Name)];
}
