using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using ChangeGrpc.Gdal;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using Microsoft.Extensions.Logging.Abstractions;

namespace ChangeGrpc.Tests.Server;

public sealed class ConfinementTests : IDisposable
{
    private readonly Workspace folder = new();

    private ServerSettings Settings => new(new IPEndPoint(IPAddress.Loopback, 0), folder["data"]);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false, "GTiff VRT AAIGrid CSV GTiff GTiff")]
    [InlineData(true, "GTiff none none none none none")]
    public void A_restricted_gdal_has_no_other_drivers_or_file_systems(bool restricted, string drivers)
    {
        string image = folder.SavePair().Before;
        File.WriteAllText(
            folder["a.vrt"], """<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand/></VRTDataset>""");
        File.WriteAllText(folder["a.asc"], "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5\n");
        File.WriteAllText(folder["a.csv"], "x,y\n1,2\n");
        using (var archive = ZipFile.Open(folder["a.zip"], ZipArchiveMode.Create))
        {
            archive.CreateEntryFromFile(image, "a.tif");
        }

        string[] command = Probe.Command(
            "open", $"{restricted}", image, folder["a.vrt"], folder["a.asc"], folder["a.csv"],
            $"/vsizip/{folder["a.zip"]}/a.tif", $"/vsisubfile/0,{image}");
        using var probe = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
        })!;

        Assert.Equal(drivers, probe.StandardOutput.ReadToEnd().Trim());
    }

    [Theory]
    [InlineData("""PARAMETERFILE["Difference file","@/data/grid.tif"]""", true)]
    [InlineData("""PARAMETERFILE["Difference file","ntv2_0.gsb,~/grid.tif"]""", true)]
    [InlineData("""METHOD["PROJ-based operation method: +proj=hgridshift +grids=C:\grid.tif"]""", true)]
    [InlineData("""REMARK["PROJ CRS string: +proj=utm +nadgrids=more/../../grid.tif"]""", true)]
    [InlineData("""GEOIDMODEL["PROJ ./grid.tif"]""", true)]
    [InlineData("""PARAMETERFILE["Difference file","@null,ca_nrc_ntv2_0.tif"]""", false)]
    [InlineData("""PROJCRS["WGS 84 / UTM zone 33N",ID["EPSG",32633,URI["http://example.org/32633"]]]""", false)]
    public void A_grid_may_be_named_but_not_by_a_path(string wkt, bool isPath) =>
        Assert.Equal(isPath, CrsPaths.AreIn(wkt));

    [LandlockFact]
    public async Task A_worker_reaches_its_own_folder_and_the_data_root_and_nothing_else()
    {
        var (own, other) = (WorkerFolder.CreateIn(folder["data/work"]), WorkerFolder.CreateIn(folder["data/work"]));
        Directory.CreateDirectory(folder["root"]);
        string upload = folder["data/upload"], shared = folder["root/image"], elsewhere = folder["private"];
        Array.ForEach([upload, shared, elsewhere], path => File.WriteAllText(path, "text"));
        (string Command, bool IsAllowed)[] trials =
        [
            ($"cat {own.Admit(upload)}", true), ($"cat {shared}", true), ("mkdir a && touch b && mv b a", true),
            ($"cat {upload}", false), ($"cat {other.Admit(upload)}", false), ($"cat {elsewhere}", false),
            ($"ls {folder["data"]}", false), ($"touch {other.Outputs}/a", false), ($"rm {elsewhere}", false),
            ($"echo >>{own.Inputs}/upload", false), ($"echo >>{shared}", false), ($"ln -s {upload} c", false),
        ];
        string script = string.Concat(
            trials.Select(trial => $"({trial.Command}) >/dev/null 2>&1 && echo True || echo False\n"));
        var settings = Settings with
        {
            DataRoot = folder["root"],
            WorkerCommand = Probe.Command("shell", $"cd {own.Outputs}; ({script}) >report"),
        };

        using var worker = new WorkerLauncher(settings, NullLogger<Worker>.Instance).Start(own);
        await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => worker.ReceiveAsync(null, default));

        var found = File.ReadLines(Path.Combine(own.Outputs, "report")).Select(bool.Parse);
        Assert.Equal(trials, trials.Select(trial => trial.Command).Zip(found));
    }

    [LandlockFact]
    public void A_secret_that_lies_among_the_software_is_left_out()
    {
        string secret = typeof(Assert).Assembly.Location, neighbour = typeof(Worker).Assembly.Location;

        var rules = SystemPaths.For(Settings with { TokenFile = secret });

        Assert.DoesNotContain(rules, rule => RealPath.IsWithin(RealPath.Of(secret)!, rule.Path));
        Assert.Contains(rules, rule => rule.Path == RealPath.Of(neighbour));
    }

    [Fact]
    public void A_worker_serves_one_user_and_keeps_nothing_of_a_job()
    {
        using var data = new DataFolder(Settings);
        var intake = new JobIntake(new FileStore(data), new DataRoot(Settings), Settings);
        using var workers =
            new JobWorkers(Settings, data, new WorkerLauncher(Settings, NullLogger<Worker>.Instance), intake);
        var first = workers.Take("one");
        File.WriteAllText(Path.Combine(first.Folder.Outputs, "left"), "");
        workers.Return("one", first);

        using var others = workers.Take("two");
        using var again = workers.Take("one");

        Assert.NotEqual(first.Folder, others.Folder);
        Assert.Same(first, again);
        Assert.Empty(Directory.GetFiles(data.Work, "*", SearchOption.AllDirectories));
    }

    private sealed class LandlockFactAttribute : FactAttribute
    {
        public LandlockFactAttribute() => Skip = Landlock.IsAvailable ? null : "This kernel has no Landlock.";
    }
}
