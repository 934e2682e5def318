using System.CommandLine;
using ChangeGrpc.Cli.Commands;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Tests.Engine;

/// <summary>Every operation's tasks and results survive the trip to another process, and a restart.</summary>
public sealed class RemoteTileTests : IRemoteTiles, IDisposable
{
    private const string Roles = " --bands red,green,blue,nir";

    private readonly Workspace folder = new();
    private readonly TileHost host = new();
    private int tiles;

    public int Slots => 1;

    [Theory]
    [InlineData("detect a b --surface --min-pixels 4 --reference labels" + Roles)]
    [InlineData("detect a b --textures glcm,occurrence,psi,dmp,fractal,gabor,contourlet")]
    [InlineData("detect a b --threshold youden --reference labels")]
    [InlineData("detect a b --training labels --trees 4 --samples 200")]
    [InlineData("detect a b --answers answers.csv --questions 2 --checks 3")]
    [InlineData("detect a b --find buildings" + Roles)]
    [InlineData("detect a b --method irmad")]
    [InlineData("detect a b --method object")]
    [InlineData("features a --texture ap,wt3d")]
    [InlineData("fuse a labels")]
    [InlineData("hotspots labels")]
    [InlineData("assess labels labels")]
    [InlineData("indices a" + Roles)]
    [InlineData("scene-change a b --block 48" + Roles)]
    [InlineData("vegetation a b --haze --repair --index green" + Roles)]
    [InlineData("elevation-change a shifted --band 1")]
    [InlineData("classify a --training labels --classifier mlc")]
    [InlineData("landcover-change a b --before-training labels --after-training labels --trees 4 --samples 200")]
    [InlineData("align a b")]
    [InlineData("series a shifted b --dates 2020-01-01,2021-01-01,2022-01-01 --looks 1" + Roles)]
    [InlineData("detect a shifted")]
    [InlineData("vegetation a shifted --pairing scm" + Roles)]
    public void Its_files_are_the_same(string line)
    {
        var random = new Random(1);
        var bands = Enumerable.Range(0, 4).Select(_ => Images.Blotchy(random, 150, 130, nodata: 0.001)).ToArray();
        var labels = Images.From(bands[0].Window, (x, y) => (x / 20 + y / 20) % 7 == 0 ? 1 : 0);
        folder.Save("a", bands);
        folder.Save(
            "b", [.. bands.Select(band => Images.From(band.Window, (x, y) => band[x, y] + 90 * labels[x, y]))]);
        folder.Save("labels", labels);
        folder.Save(
            "shifted", [.. bands.Select(band => Images.From(band.Window, (x, y) => band[Math.Max(0, x - 3), y]))]);

        File.WriteAllText(folder["answers.csv"], "x,y,answer\n500021,4999979,yes\n");

        string[] words = [.. line.Split(' ').Select(word => File.Exists(folder[word]) ? folder[word] : word)];
        var command = new Command(words[0]);
        var request = new RequestSyntax(OperationDeclaration.Named(words[0]), command).Read(command.Parse(words[1..]));
        void Execute(string name, RunHost runHost)
        {
            using var outputs = new OutputFolder(folder[name], request, overwrite: false);
            OperationRunner.Execute(request, outputs, _ => { }, runHost);
        }

        string kept = Directory.CreateDirectory(folder["kept"]).FullName;
        Execute("here", new RunHost());
        Execute("there", new RunHost { Tiles = this, Kept = new KeptTiles(kept, long.MaxValue, Software.Build) });

        Assert.NotEqual(0, tiles);
        Assert.Equal(Workspace.Contents(folder["here"]), Workspace.Contents(folder["there"]));

        // As if the run had been cut off: it works again just the tiles that it does not find.
        string[] lost = [.. Directory.GetFiles(kept, "*" + KeptTiles.Extension).Order().Where((_, at) => at % 5 == 0)];
        Array.ForEach(lost, File.Delete);
        tiles = 0;
        Execute("again", new RunHost { Tiles = this, Kept = new KeptTiles(kept, room: 0, Software.Build) });

        Assert.Equal(lost.Length, tiles);
        Assert.DoesNotContain(lost, File.Exists);
        Assert.Empty(Directory.GetFiles(kept, "*.tile"));
        Assert.Equal(Workspace.Contents(folder["here"]), Workspace.Contents(folder["again"]));
    }

    public Task<string> RunAsync(string taskFile, Rectangle window, CancellationToken cancellation)
    {
        tiles++;
        return Task.FromResult(host.Run(taskFile, window));
    }

    public void Dispose()
    {
        host.Dispose();
        folder.Dispose();
    }
}
