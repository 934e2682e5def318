using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;

namespace ChangeGrpc.Tests.Engine;

public sealed class OutputFolderTests : IDisposable
{
    private readonly Workspace folder = new();

    [Fact]
    public void A_cancelled_run_leaves_nothing_behind()
    {
        var (before, after) = folder.SavePair();
        var request = new DetectRequest
        {
            Before = new() { Path = before },
            After = new() { Path = after },
            Run = new() { TileSize = 32 },
        };
        using var cancellation = new CancellationTokenSource();
        void CancelHalfway(object @event)
        {
            if (@event is Progress { Fraction: > 0.5 })
            {
                cancellation.Cancel();
            }
        }

        using (var outputs = new OutputFolder(folder["deep/out"], request, overwrite: false))
        {
            Assert.ThrowsAny<OperationCanceledException>(
                () => OperationRunner.Execute(request, outputs, CancelHalfway, null, cancellation.Token));
        }

        Assert.Equal([after, before], Directory.GetFileSystemEntries(folder.Root).Order());
    }

    public void Dispose() => folder.Dispose();
}
