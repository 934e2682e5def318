using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>A file as the system knows it, whatever links, dots or letter case led to it.</summary>
internal readonly partial record struct FileIdentity(ulong Volume, ulong Index)
{
    /// <summary>Null if the path leads to no file.</summary>
    public static FileIdentity? Of(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            return Posix.Locate(path) is var (device, inode) ? new FileIdentity(device, inode) : null;
        }

        if (!File.Exists(path))
        {
            return null;
        }

        using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        Span<uint> facts = stackalloc uint[13];
        return GetFileInformationByHandle(file, facts) != 0
            ? new FileIdentity(facts[7], (ulong)facts[11] << 32 | facts[12])
            : null;
    }

    [LibraryImport("kernel32")]
    private static partial int GetFileInformationByHandle(SafeFileHandle file, Span<uint> information);
}
