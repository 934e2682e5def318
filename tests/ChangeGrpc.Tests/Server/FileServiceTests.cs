using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Tests.Server;

public sealed class FileServiceTests : ServerTest
{
    private readonly byte[] file = new Random(1).GetItems<byte>([1, 2, 3, 4], 3_000_000);

    [Fact]
    public async Task A_broken_upload_goes_on_from_the_committed_size()
    {
        using (var broken = Files.Upload())
        {
            await broken.RequestStream.WriteAsync(new UploadRequest { Chunk = Chunk(file, ..1_000_000) });
            await EventuallyAsync(() => Stat().CommittedSize == 1_000_000);
        }

        Assert.False(Stat().Complete);
        using var rest = Files.Upload();
        await rest.RequestStream.WriteAsync(new UploadRequest { Chunk = Chunk(file, 1_000_000..2_000_000) });
        await rest.RequestStream.WriteAsync(new UploadRequest { Chunk = Chunk(file, 2_000_000..) });
        await rest.RequestStream.CompleteAsync();

        Assert.Equal(
            new FileState { Sha256 = Hash(file), CommittedSize = file.Length, Complete = true }, (await rest).File);
        Assert.Equal(file, await DownloadAsync(0));
        Assert.Equal(file[1_234_567..], await DownloadAsync(1_234_567));
    }

    [Fact]
    public async Task Pieces_may_repeat_and_overlap_but_not_leave_a_gap()
    {
        Assert.Equal(100, Send(Chunk(file, ..100)).CommittedSize);
        Assert.Equal(100, Send(Chunk(file, 20..60)).CommittedSize);
        Assert.Equal(StatusCode.OutOfRange, Assert.Throws<RpcException>(() => Send(Chunk(file, 101..200))).StatusCode);
        Assert.True(Send(Chunk(file, 50..)).Complete);
        Assert.Equal(file, await DownloadAsync(0));
    }

    [Fact]
    public async Task Bytes_that_do_not_match_their_hash_are_dropped()
    {
        var chunk = Chunk(file, ..);
        chunk.Data = ByteString.CopyFrom(new byte[file.Length]);

        Assert.Equal(StatusCode.InvalidArgument, Assert.Throws<RpcException>(() => Send(chunk)).StatusCode);
        Assert.Equal(0, Stat().CommittedSize);
        Assert.Equal(StatusCode.NotFound, (await Assert.ThrowsAsync<RpcException>(() => DownloadAsync(0))).StatusCode);
    }

    [Theory]
    [InlineData("")]
    [InlineData("../format")]
    public async Task A_name_that_is_not_a_hash_is_refused(string name)
    {
        using var call = Files.Download(new DownloadRequest { Sha256 = name });

        Assert.Equal(
            StatusCode.InvalidArgument,
            (await Assert.ThrowsAsync<RpcException>(() => call.ResponseStream.MoveNext())).StatusCode);
    }

    private FileState Stat() => Files.StatFiles(new StatFilesRequest { Sha256 = { Hash(file) } }).Files[0];

    private FileState Send(FileChunk chunk) => Files.UploadChunk(new UploadChunkRequest { Chunk = chunk }).File;

    private async Task<byte[]> DownloadAsync(long offset)
    {
        using var call = Files.Download(new DownloadRequest { Sha256 = Hash(file), Offset = offset });
        return [.. (await call.ResponseStream.ReadAllAsync().ToListAsync()).SelectMany(response => response.Data)];
    }
}
