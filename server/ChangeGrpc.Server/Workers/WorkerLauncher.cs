using System.Diagnostics;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Gdal;
using ChangeGrpc.Server.Settings;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Workers;

/// <summary>Starts workers, each confined to a folder where the kernel can do that.</summary>
internal sealed class WorkerLauncher(ServerSettings settings, ILogger<Worker> log)
{
    /// <summary>These keep a file from leading SQLite or PROJ to other files or to the network.</summary>
    private static readonly Dictionary<string, string> Restrictions = new()
    {
        ["SPATIALITE_LOAD"] = "FALSE",
        ["OGR_SQLITE_STATIC_VIRTUAL_OGR"] = "NO",
        ["PROJ_NETWORK"] = "OFF",
    };

    /// <summary>Where libraries write. A cache of compiled kernels is code, so users must not share one.</summary>
    private static readonly string[] CacheVariables =
        ["TMPDIR", "CPL_TMPDIR", "SQLITE_TMPDIR", "XDG_CACHE_HOME", "POCL_CACHE_DIR", "CUDA_CACHE_PATH"];

    private readonly Lazy<List<PathRule>> sharedRules = new(() => settings.DataRoot is { } root
        ? [.. SystemPaths.For(settings), new(PathAccess.Read, Path.GetFullPath(root))]
        : SystemPaths.For(settings));

    /// <summary>Whether the kernel keeps workers from all but their folder, the data root and software.</summary>
    public bool Confines => settings.WorkerCommand.Count > 0 && Landlock.IsAvailable;

    /// <param name="priority">That of the process, if it is not to be the server's.</param>
    public Worker Start(WorkerFolder folder, ProcessPriorityClass? priority = null)
    {
        var process = settings.WorkerCommand.Count > 0 ? Process.Start(Describe(folder))! : null;
        if (process is not null && priority is not null)
        {
            process.PriorityClass = priority.Value;
        }

        return new Worker(process, folder, settings, log);
    }

    /// <summary>The server's own settings may hold the passwords of Redis and of a telemetry collector.</summary>
    private static bool IsServerSetting(string variable) =>
        variable is not (GdalLibrary.Variable or OnnxLibrary.Variable)
        && (variable.StartsWith("CHANGEGRPC_", StringComparison.Ordinal)
            || variable.StartsWith("OTEL_", StringComparison.Ordinal));

    private ProcessStartInfo Describe(WorkerFolder folder)
    {
        var start = new ProcessStartInfo(settings.WorkerCommand[0], settings.WorkerCommand.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            CreateNoWindow = true,
        };
        var environment = start.Environment;
        environment.Keys.Where(IsServerSetting).ToList().ForEach(name => environment.Remove(name));
        Restrictions.ToList().ForEach(restriction => environment[restriction.Key] = restriction.Value);
        if (Confines)
        {
            sharedRules.Value.Concat(folder.Rules).ToList().ForEach(rule => start.ArgumentList.Add($"{rule}"));
            Array.ForEach(CacheVariables, name => environment[name] = folder.Cache);

            // The runtime's debugging channels are sockets and pipes, which a confined worker may not make.
            environment["DOTNET_EnableDiagnostics"] = "0";
        }

        return start;
    }
}
