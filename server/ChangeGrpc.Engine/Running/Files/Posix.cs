using System.Runtime.InteropServices;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>The calls on files that .NET does not offer on Linux and macOS.</summary>
internal static partial class Posix
{
    private const string Library = "libc";

    /// <summary>Gives a file a second name.</summary>
    public static void HardLink(string existing, string name) => Check(link(existing, name), name);

    /// <summary>Replaces a name in one step, even if it is that of a link to a folder.</summary>
    public static void Rename(string from, string to) => Check(rename(from, to), to);

    /// <summary>The device and inode that a path leads to; null if it leads to no file.</summary>
    public static (ulong Device, ulong Inode)? Locate(string path)
    {
        const int WorkingFolder = -100, WantInode = 0x100;
        Span<ulong> status = stackalloc ulong[32];
        if (OperatingSystem.IsLinux())
        {
            // Unlike stat, statx has one layout on every processor.
            return statx(WorkingFolder, path, 0, WantInode, status) == 0 ? (status[17], status[4]) : null;
        }

        bool isIntel = RuntimeInformation.ProcessArchitecture == Architecture.X64;
        return (isIntel ? stat64(path, status) : stat(path, status)) == 0 ? ((uint)status[0], status[1]) : null;
    }

    private static void Check(int status, string path)
    {
        if (status != 0)
        {
            int error = Marshal.GetLastPInvokeError();
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)}: '{path}'", error);
        }
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int link(string existing, string name);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int rename(string from, string to);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int statx(int folder, string path, int flags, uint wanted, Span<ulong> status);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int stat(string path, Span<ulong> status);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int stat64(string path, Span<ulong> status);
}
