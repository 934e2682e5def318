using System.Diagnostics;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>Replaces some files of a folder all at once, and leaves its other files alone.</summary>
/// <remarks>
/// <para>
/// A hidden folder takes the two sets as <c>old</c> and <c>new</c>, and its <c>current</c> is the one that counts.
/// Each name first becomes a link through <c>current</c>, which shows what it showed before. One rename then points
/// <c>current</c> at the new set, and the links give way to the files themselves. So whenever the process is killed,
/// the folder shows one set, whole.
/// </para>
/// <para>
/// On a disk without links the old files are moved out, and <c>new</c> is renamed to <c>current</c>. A kill then
/// leaves some files hidden. Either way, the next swap in the folder first finishes or undoes the broken one. The
/// Python client keeps the same layout, in <c>core/swap.py</c>.
/// </para>
/// </remarks>
internal sealed class FolderSwap : IDisposable
{
    private const string HiddenName = ".changegrpc-swap";

    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(30);

    private readonly string folder;
    private readonly FileStream exclusion;

    /// <summary>Waits for any other swap in the folder, and mends what a killed one left.</summary>
    public FolderSwap(string folder)
    {
        this.folder = folder;
        exclusion = Lock();
        try
        {
            Settle();
        }
        catch
        {
            exclusion.Dispose();
            throw;
        }
    }

    public bool MayLink { get; init; } = !OperatingSystem.IsWindows();

    /// <summary>Is called after each change on the disk, which is where a kill could fall.</summary>
    public Action? AfterStep { get; init; }

    private string Hidden => Path.Combine(folder, HiddenName);

    private string Old => Path.Combine(Hidden, "old");

    private string New => Path.Combine(Hidden, "new");

    private string Current => Path.Combine(Hidden, "current");

    /// <summary>Mends what a killed swap left in a folder, if there is any.</summary>
    public static void Recover(string folder)
    {
        if (Directory.Exists(Path.Combine(folder, HiddenName)))
        {
            new FolderSwap(folder).Dispose();
        }
    }

    /// <summary>Moves the files of a folder on the same disk in, and removes some others.</summary>
    public void Replace(string staged, IEnumerable<string> removed)
    {
        string[] names = [.. Names(staged).Union(removed)];
        try
        {
            Step(() => Directory.Move(staged, New));
            Step(() => Directory.CreateDirectory(Old));
            if (MayLink && TryLinkOld(names))
            {
                Array.ForEach(names, name => Point(Path.Combine(folder, name), LinkTarget(name)));
                Point(Current, "new");
            }
            else
            {
                foreach (string name in names.Where(name => File.Exists(Path.Combine(folder, name))))
                {
                    Step(() => File.Move(Path.Combine(folder, name), Path.Combine(Old, name), overwrite: true));
                }

                Step(() => Directory.Move(New, Current));
            }
        }
        finally
        {
            Settle();
        }
    }

    public void Dispose()
    {
        exclusion.Dispose();
        try
        {
            File.Delete(exclusion.Name);
            Directory.Delete(Hidden);
        }
        catch (IOException)
        {
            // Another swap has begun, or this one could not be settled and is left for the next.
        }
    }

    private static string LinkTarget(string name) => $"{HiddenName}/current/{name}";

    private static IEnumerable<string> Names(string set) =>
        Directory.Exists(set) ? Directory.GetFiles(set).Select(path => Path.GetFileName(path)).Order() : [];

    private FileStream Lock()
    {
        for (var waited = Stopwatch.StartNew(); ; Thread.Sleep(20))
        {
            try
            {
                Directory.CreateDirectory(Hidden);
                return new(Path.Combine(Hidden, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (waited.Elapsed < LockTimeout && File.Exists(Path.Combine(Hidden, "lock")))
            {
                // Another process holds it.
            }
        }
    }

    /// <summary>Gives the old files second names and makes them current; false if the disk has no links.</summary>
    private bool TryLinkOld(string[] names)
    {
        try
        {
            foreach (var file in names.Select(name => new FileInfo(Path.Combine(folder, name))))
            {
                string kept = Path.Combine(Old, file.Name);
                if (file.LinkTarget is { } target)
                {
                    Step(() => File.CreateSymbolicLink(kept, Path.Combine(folder, target)));
                }
                else if (file.Exists)
                {
                    Step(() => Posix.HardLink(file.FullName, kept));
                }
            }

            Step(() => File.CreateSymbolicLink(Current, "old"));
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            Array.ForEach(Directory.GetFiles(Old), File.Delete);
            return false;
        }
    }

    private void Point(string link, string target)
    {
        string draft = Path.Combine(Hidden, "link");
        Step(() => File.CreateSymbolicLink(draft, target));
        Step(() => Posix.Rename(draft, link));
    }

    /// <summary>Puts the set that counts in its place, and drops the other.</summary>
    private void Settle()
    {
        string set = Directory.Exists(Current) ? Current : Old;
        bool IsLink(string name) => new FileInfo(Path.Combine(folder, name)).LinkTarget == LinkTarget(name);
        foreach (string name in Names(set).Where(name => IsLink(name) || !Path.Exists(Path.Combine(folder, name))))
        {
            Step(() => File.Move(Path.Combine(set, name), Path.Combine(folder, name), overwrite: true));
        }

        foreach (string name in Names(Old).Union(Names(New)).Where(IsLink))
        {
            Step(() => File.Delete(Path.Combine(folder, name)));
        }

        // Without current, what is left of the old set would count again.
        foreach (string part in ((string[])[Old, New, Current, Path.Combine(Hidden, "link")]).Where(Path.Exists))
        {
            Step(Directory.Exists(part) ? () => Directory.Delete(part, recursive: true) : () => File.Delete(part));
        }
    }

    private void Step(Action change)
    {
        change();
        AfterStep?.Invoke();
    }
}
