using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Tests.Cli;

public sealed class RemoteTests : ServerTest
{
    [Theory]
    [InlineData("detect before.tif after.tif --reference first/change.tif --patch 32")]
    [InlineData("features before.tif --texture ap,wt3d --compress")]
    [InlineData("fuse first/intensity.tif before.tif")]
    [InlineData("hotspots first/change.tif --density 0.2")]
    [InlineData("assess first/change.tif first/changes.gpkg")]
    public async Task A_server_leaves_the_same_files_and_words_as_a_local_run(string command)
    {
        var (before, after) = Folder.SavePair();
        await Workspace.RunAsync("detect", before, after, "--out", Folder["first"]);
        string[] words =
            [.. command.Split(' ').Select(word => File.Exists(Folder[word]) ? Folder[word] : word), "--json"];

        var local = await Workspace.RunAsync([.. words, "--out", Folder["local"]]);
        var remote = await Workspace.RunAsync([.. words, "--out", Folder["remote"], "--server", $"{Server.Address}"]);

        Assert.Equal((0, ""), (local.Status, local.Error));
        Assert.Equal(local, remote);
        Assert.Equal(Workspace.Contents(Folder["local"]), Workspace.Contents(Folder["remote"]));
    }

    [Fact]
    public async Task Uploads_events_and_downloads_all_survive_a_link_that_keeps_breaking()
    {
        var (before, after) = Folder.SavePair(600, 500);
        string[] words = ["detect", before, after, "--tile-size", "64"];
        using var link = new FlakyLink(
            Server.Address, upstream: 2_500_000, downstream: connection => connection < 6 ? 2_000 : 1_200_000);

        await Workspace.RunAsync([.. words, "--out", Folder["local"]]);
        var remote = await Workspace.RunAsync([.. words, "--out", Folder["remote"], "--server", link.Address]);

        Assert.Equal((0, ""), (remote.Status, remote.Error));
        Assert.True(link.Breaks >= 6);
        Assert.Equal(Workspace.Contents(Folder["local"]), Workspace.Contents(Folder["remote"]));
    }

    [Fact]
    public async Task An_input_that_the_server_drops_before_the_job_starts_is_sent_again()
    {
        var (before, after) = Folder.SavePair();
        var request = new DetectRequest { Before = new() { Path = before }, After = new() { Path = after } };
        using var outputs = new OutputFolder(Folder["out"], request, overwrite: false);
        string? dropped = null;
        void Meanwhile(IMessage news)
        {
            if (news is Progress { Stage: "Uploading after.tif" } && dropped is null)
            {
                dropped = Assert.Single(Directory.GetFiles(Folder["data/users"], "*", SearchOption.AllDirectories));
                File.Delete(dropped);
            }
        }

        await RemoteRun.ExecuteAsync(Server.Address, request, outputs, Meanwhile, CancellationToken.None);

        Assert.Equal(File.ReadAllBytes(before), File.ReadAllBytes(dropped!));
        Assert.True(File.Exists(Folder["out/change.tif"]));
    }

    [Fact]
    public async Task Bad_input_that_the_server_finds_is_told_as_it_is_locally()
    {
        string empty = Folder.Save("empty.tif", Images.Drawn("..\n.."));

        var local = await Workspace.RunAsync("detect", empty, empty, "--out", Folder["out"]);
        var remote = await Workspace.RunAsync(
            "detect", empty, empty, "--out", Folder["out"], "--server", $"{Server.Address}");

        Assert.Equal((2, "", "changegrpc: 'empty.tif' is all nodata where the images overlap.\n"), local);
        Assert.Equal(local, remote);
        Assert.False(Path.Exists(Folder["out"]));
    }

    [Fact]
    public async Task A_server_that_does_not_answer_is_named()
    {
        var (before, after) = Folder.SavePair();
        using var dead = new FlakyLink(Server.Address, upstream: 0, downstream: _ => 0);

        var (status, _, error) = await Workspace.RunAsync(
            "detect", before, after, "--out", Folder["out"], "--server", dead.Address);

        Assert.Equal(1, status);
        Assert.Contains($"No ChangeGrpc server answers at {dead.Address}", error);
    }
}
