using System.Diagnostics;
using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Gdal;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Server.Workers;

/// <summary>What a confined worker needs of the machine: programs, libraries, their data, and GPUs.</summary>
internal static class SystemPaths
{
    private static readonly string[] Software =
    [
        "/bin", "/lib", "/lib64", "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/libexec", "/usr/share",
        "/usr/local/lib", "/usr/local/lib64", "/usr/local/share", "/opt/amdgpu", "/opt/intel", "/opt/rocm",
        "/usr/local/cuda",
    ];

    private static readonly string[] Configuration =
    [
        "/etc/ld.so.cache", "/etc/localtime", "/etc/dotnet", "/etc/OpenCL",
        "/etc/ssl/openssl.cnf", "/etc/pki/tls/openssl.cnf", "/etc/crypto-policies",
        "/proc/self", "/proc/cpuinfo", "/proc/meminfo", "/proc/stat", "/proc/devices", "/proc/modules", "/proc/driver",
        "/proc/sys/vm", "/sys", "/dev/random", "/dev/urandom",
    ];

    private static readonly string[] Devices = ["null", "zero", "dri", "dxg", "kfd", "nvidia*"];

    /// <summary>Variables that list further places of libraries, or of their data.</summary>
    private static readonly string[] Variables =
    [
        "LD_LIBRARY_PATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB",
        "OCL_ICD_VENDORS", "OCL_ICD_FILENAMES", "OPENSSL_CONF",
    ];

    /// <summary>The rules, which leave out the server's data and secrets even if those lie among software.</summary>
    public static List<PathRule> For(ServerSettings settings)
    {
        string?[] secrets = [settings.DataDirectory, settings.TokenFile, settings.Key, settings.Certificate];
        string[] hidden = [.. secrets.OfType<string>().Select(RealPath.Of).OfType<string>()];
        return
        [
            .. Software.Concat(Installed()).SelectMany(path => Without(hidden, path)).Distinct()
                .Select(path => new PathRule(PathAccess.Execute, path)),
            .. Configuration.Select(path => new PathRule(PathAccess.Read, path)),
            .. Devices.SelectMany(pattern => Directory.GetFileSystemEntries("/dev", pattern))
                .Select(path => new PathRule(PathAccess.Device, path)),
        ];
    }

    /// <summary>Where this process found .NET, GDAL and what they load, and so where a worker will.</summary>
    private static IEnumerable<string> Installed()
    {
        using var self = Process.GetCurrentProcess();
        var libraries = self.Modules.Cast<ProcessModule>().Select(module => module.FileName).Where(File.Exists);

        // The host looks through host/fxr and shared/FRAMEWORK for the newest version of each.
        var runtime = new DirectoryInfo(RuntimeEnvironment.GetRuntimeDirectory());
        string[] dotnet = runtime.Parent?.Parent is { Name: "shared", Parent: { } root } ? [root.FullName] : [];
        return
        [
            AppContext.BaseDirectory, .. dotnet, .. GdalLibrary.DataFolders(), OnnxLibrary.Folder,
            .. libraries.Select(library => Path.GetDirectoryName(library)!),
            .. Variables.SelectMany(name =>
                Environment.GetEnvironmentVariable(name)?.Split(':', StringSplitOptions.RemoveEmptyEntries) ?? []),
        ];
    }

    /// <summary>Landlock can only allow, so a folder that holds a hidden path is given as its other entries.</summary>
    private static IEnumerable<string> Without(string[] hidden, string path)
    {
        if (RealPath.Of(path) is not { } real || hidden.Any(secret => RealPath.IsWithin(real, secret)))
        {
            return [];
        }

        return hidden.Any(secret => RealPath.IsWithin(secret, real)) && Directory.Exists(real)
            ? new DirectoryInfo(real).EnumerateFileSystemInfos()
                .Where(entry => entry.LinkTarget is null)
                .SelectMany(entry => Without(hidden, entry.FullName))
            : [real];
    }
}
