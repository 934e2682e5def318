using System.Diagnostics;
using ChangeGrpc.Engine.Running.Files;

namespace ChangeGrpc.Tests.Engine;

public sealed class FolderSwapTests : IDisposable
{
    private const string Old = "both=old mine=mine stale=old summary=old";
    private const string New = "both=new fresh=new mine=mine summary=new";

    private readonly Workspace folder = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void After_a_kill_at_any_step_the_next_run_finds_one_whole_set(bool links)
    {
        List<string> killed = [];
        Swap("out", links, () =>
        {
            killed.Add(folder[$"killed-{killed.Count}"]);
            Process.Start("cp", ["-a", folder["out"], killed[^1]]).WaitForExit();
        });

        // With links it needs no next run.
        Assert.Equal(links, killed.All(copy => Shown(copy) is Old or New));
        killed.ForEach(FolderSwap.Recover);
        Assert.Equal([Old, New], killed.Select(Shown).Distinct());
        Assert.All(killed.Append(folder["out"]), AssertPlain);
        Assert.Equal(New, Shown(folder["out"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_failure_at_any_step_leaves_one_whole_set(bool links)
    {
        int steps = 0;
        Swap("counted", links, () => steps++);

        var outcomes = Enumerable.Range(1, steps).Select(failing =>
        {
            int step = 0;
            void Fail() => _ = ++step == failing ? throw new IOException() : 0;
            Record.Exception(() => Swap($"{failing}", links, Fail));
            if (!links)
            {
                FolderSwap.Recover(folder[$"{failing}"]);
            }

            return Shown(folder[$"{failing}"]);
        });

        Assert.Equal([New, Old], outcomes.Distinct().Order());
    }

    public void Dispose() => folder.Dispose();

    private static string Shown(string path) => string.Join(
        ' ',
        from file in new DirectoryInfo(path).GetFiles().OrderBy(file => file.Name)
        where FileIdentity.Of(file.FullName) is not null
        select $"{file.Name}={File.ReadAllText(file.FullName)}");

    private static void AssertPlain(string path) => Assert.All(
        new DirectoryInfo(path).GetFileSystemInfos(), entry => Assert.True(entry is FileInfo { LinkTarget: null }));

    private void Swap(string name, bool links, Action afterStep)
    {
        foreach (var (set, files) in new[] { (name, Old), ($"{name}-staged", New.Replace(" mine=mine", "")) })
        {
            Directory.CreateDirectory(folder[set]);
            foreach (string[] file in files.Split(' ').Select(entry => entry.Split('=')))
            {
                File.WriteAllText(folder[$"{set}/{file[0]}"], file[1]);
            }
        }

        using var swap = new FolderSwap(folder[name]) { MayLink = links, AfterStep = afterStep };
        swap.Replace(folder[$"{name}-staged"], ["both", "stale", "summary"]);
    }
}
