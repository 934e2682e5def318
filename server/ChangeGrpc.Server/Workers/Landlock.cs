using System.ComponentModel;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Server.Workers;

/// <summary>Linux's sandbox for unprivileged processes: https://docs.kernel.org/userspace-api/landlock.html.</summary>
/// <remarks>
/// A ruleset binds only the thread that takes it, and .NET has other threads before any of our code runs. So a worker
/// starts in two steps: one thread takes the ruleset and then replaces the process, whose every thread inherits it.
/// </remarks>
public static unsafe partial class Landlock
{
    /// <summary>That of Linux 5.19. The first version lets no file move between folders, as results must.</summary>
    private const int OldestAbi = 2;

    private const int CreateRuleset = 444;
    private const int AddRule = 445;
    private const int RestrictSelf = 446;
    private const int AskForAbi = 1;
    private const int PathBeneath = 1;
    private const int SetNoNewPrivileges = 38;
    private const int OpenPathOnly = 0x20_0000;

    private const ulong BindAndConnectTcp = 0b11;
    private const ulong AbstractSocketsAndSignals = 0b11;

    private static readonly long Abi = OperatingSystem.IsLinux() ? SystemCall(CreateRuleset, 0, 0, AskForAbi, 0) : 0;

    [Flags]
    private enum Rights : ulong
    {
        Execute = 1 << 0,
        WriteFile = 1 << 1,
        ReadFile = 1 << 2,
        ReadFolder = 1 << 3,
        RemoveFolder = 1 << 4,
        RemoveFile = 1 << 5,
        MakeFolder = 1 << 7,
        MakeFile = 1 << 8,
        Move = 1 << 13,
        Truncate = 1 << 14,
        ControlDevice = 1 << 15,
        OfFiles = Execute | WriteFile | ReadFile | Truncate | ControlDevice,
    }

    internal static bool IsAvailable => Abi >= OldestAbi;

    /// <summary>Every right that this kernel can deny, with those that we never grant, such as making links.</summary>
    private static Rights Handled =>
        (Rights)(2 * (ulong)(Abi >= 5 ? Rights.ControlDevice : Abi >= 3 ? Rights.Truncate : Rights.Move) - 1);

    /// <summary>Replaces this process with a command that reaches only some paths. It never returns.</summary>
    /// <param name="rules">As <see cref="PathRule"/> writes them. Paths that do not exist are passed over.</param>
    public static void Execute(IEnumerable<string> rules, string[] command)
    {
        ulong* denied = stackalloc[]
        {
            (ulong)Handled, Abi >= 4 ? BindAndConnectTcp : 0, Abi >= 6 ? AbstractSocketsAndSignals : 0,
        };
        nint ruleset = Check(SystemCall(CreateRuleset, (nint)denied, 3 * sizeof(ulong), 0, 0));
        foreach (var rule in rules.Select(PathRule.Parse))
        {
            Allow(ruleset, rule);
        }

        Check(ControlProcess(SetNoNewPrivileges, 1, 0, 0, 0));
        Check(SystemCall(RestrictSelf, ruleset, 0, 0, 0));
        Check(ReplaceProcess(command[0], [.. command, null]));
    }

    private static void Allow(nint ruleset, PathRule rule)
    {
        int path = Open(rule.Path, OpenPathOnly);
        if (path < 0)
        {
            return;
        }

        var rights = RightsOf(rule.Access) & Handled & (Directory.Exists(rule.Path) ? Handled : Rights.OfFiles);
        ulong* beneath = stackalloc[] { (ulong)rights, (ulong)path };
        Check(SystemCall(AddRule, ruleset, PathBeneath, (nint)beneath, 0));

        // A rule names an inode, and /proc makes a new one for an entry that nothing has held open.
        if (!rule.Path.StartsWith("/proc/", StringComparison.Ordinal))
        {
            Check(Close(path));
        }
    }

    private static Rights RightsOf(PathAccess access) => Rights.ReadFile | Rights.ReadFolder | access switch
    {
        PathAccess.Execute => Rights.Execute,
        PathAccess.Device => Rights.WriteFile | Rights.Truncate | Rights.ControlDevice,
        PathAccess.Write => Rights.WriteFile | Rights.Truncate | Rights.Move
            | Rights.MakeFile | Rights.MakeFolder | Rights.RemoveFile | Rights.RemoveFolder,
        _ => 0,
    };

    private static nint Check(nint result) => result >= 0 ? result : throw new Win32Exception();

    [LibraryImport("libc", EntryPoint = "syscall", SetLastError = true)]
    private static partial nint SystemCall(nint number, nint first, nint second, nint third, nint fourth);

    [LibraryImport("libc", EntryPoint = "prctl", SetLastError = true)]
    private static partial int ControlProcess(int option, nint first, nint second, nint third, nint fourth);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "close", SetLastError = true)]
    private static partial int Close(int descriptor);

    [LibraryImport("libc", EntryPoint = "execvp", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ReplaceProcess(string program, string?[] arguments);
}
