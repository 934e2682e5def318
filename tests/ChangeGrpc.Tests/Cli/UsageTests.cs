namespace ChangeGrpc.Tests.Cli;

public sealed class UsageTests
{
    [Theory]
    [InlineData("detcet a b", "'detcet' was not understood")]
    [InlineData("detect a --out o", "argument missing")]
    [InlineData("detect a b", "'--out' is required")]
    [InlineData("detect a b --out o --colour red", "'--colour' was not understood")]
    [InlineData("fuse a b --colour --out o", "'--colour' was not understood")]
    [InlineData("detect a b --out o --tile-size 3", "tile-size must be a whole number from 16 to 8192 px")]
    [InlineData("detect a b --out o --server ftp://x", "server must be a URL")]
    [InlineData("detect @a b --out o", "'@a' does not exist")]
    [InlineData("serve --listen 50051", "listen must be an address and a port")]
    public async Task A_mistake_gets_status_2_and_one_line(string command, string says)
    {
        var (status, output, error) = await Workspace.RunAsync(command.Split(' '));

        Assert.Equal((2, ""), (status, output));
        Assert.Contains(says, Assert.Single(error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public async Task Help_comes_from_the_protocol()
    {
        var (status, output, _) = await Workspace.RunAsync("hotspots", "--help");

        Assert.Equal(0, status);
        Assert.Matches(@"--patch <value>\s+The side of a patch.*from 4 to 4096 px. \[default: 64\]", output);
    }

    [Fact]
    public async Task Quiet_prints_nothing_and_json_prints_the_summary()
    {
        using var folder = new Workspace();
        string map = folder.Save("map.tif", Images.Drawn("01\n00"));

        var quiet = await Workspace.RunAsync("hotspots", map, "--out", folder["quiet"], "--quiet");
        var json = await Workspace.RunAsync("hotspots", map, "--out", folder["json"], "--json");

        Assert.Equal((0, "", ""), quiet);
        Assert.Equal(await File.ReadAllTextAsync(folder["quiet/summary.json"]), json.Output);
    }
}
