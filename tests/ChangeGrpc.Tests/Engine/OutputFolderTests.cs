using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Tests.Engine;

public sealed class OutputFolderTests : IDisposable
{
    private readonly Workspace folder = new();

    [Fact]
    public async Task Earlier_results_stay_unless_overwriting_is_asked_for()
    {
        var (before, after) = folder.SavePair();
        await Workspace.RunAsync("detect", before, after, "--out", folder["out"]);
        var first = Workspace.Contents(folder["out"]);

        var (status, _, error) = await Workspace.RunAsync("detect", before, before, "--out", folder["out"]);

        Assert.Equal(2, status);
        Assert.Contains("--overwrite", error);
        Assert.Equal(first, Workspace.Contents(folder["out"]));
    }

    [Fact]
    public async Task Overwriting_clears_what_is_left_of_the_earlier_result_and_nothing_else()
    {
        var (before, after) = folder.SavePair();
        Directory.CreateDirectory(folder["out"]);
        Array.ForEach(
            ["matrix.csv", "change.tif.aux.xml", "notes.txt"],
            name => File.WriteAllText(folder[$"out/{name}"], "old"));

        await Workspace.RunAsync("detect", before, after, "--out", folder["out"], "--overwrite");

        Assert.Equal(
            ["notes.txt"],
            Workspace.Contents(folder["out"]).Where(file => file.Value.Length == 3).Select(file => file.Key));
        Assert.True(File.Exists(folder["out/change.tif"]));
    }

    [Fact]
    public async Task An_input_is_never_overwritten()
    {
        string input = folder.Save("intensity.tif", Images.Drawn("12\n34"));

        var (status, _, error) = await Workspace.RunAsync("fuse", input, "--out", folder.Root, "--overwrite");

        Assert.Equal(2, status);
        Assert.Contains("is an input", error);
        Assert.Equal([1, 2, 3, 4], Workspace.Pixels(input));
    }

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
                () => Operations.Execute(request, outputs, CancelHalfway, null, cancellation.Token));
        }

        Assert.Equal([after, before], Directory.GetFileSystemEntries(folder.Root).Order());
    }

    public void Dispose() => folder.Dispose();
}
