using ChangeGrpc.Protocol;
using ChangeGrpc.Tests.Protocol;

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
        Assert.Matches(@"(?s)--patch <value>\s+The side of a patch.*4096\s+px.\s+\[default:\s+64\]", output);
    }

    [Theory]
    [MemberData(nameof(DeclarationTests.Names), MemberType = typeof(DeclarationTests))]
    public async Task Help_fits_a_screen_and_says_how_to_see_the_rest(string name)
    {
        var (_, brief, _) = await Workspace.RunAsync(name, "--help");
        var (status, all, _) = await Workspace.RunAsync(name, "--help-all");

        Assert.InRange(brief.Split('\n').Length, 10, 32);
        Assert.Contains($"'changegrpc {name} --help-all'", brief);
        Assert.Equal(0, status);
        Assert.Matches("(?s)Essential options:.*Advanced options:.*--threads", all);
        Assert.All(
            OperationDeclaration.Named(name).Parameters.Where(each => !each.IsPositional && !each.Declared.Hidden),
            parameter => Assert.Contains($"  --{parameter.Name} <", all));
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
