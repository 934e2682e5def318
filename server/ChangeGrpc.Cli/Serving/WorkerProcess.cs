using System.Diagnostics;
using System.Runtime.InteropServices;
using ChangeGrpc.Gdal;
using ChangeGrpc.Server.Workers;

namespace ChangeGrpc.Cli.Serving;

/// <summary>This program as a server's worker, with orders on standard input and reports on standard output.</summary>
internal static class WorkerProcess
{
    public const string Word = "--worker";

    /// <summary>What starts one, whether this program has a launcher of its own or runs under dotnet.</summary>
    public static string[] Command => Path.GetFileNameWithoutExtension(Environment.ProcessPath) switch
    {
        "changegrpc" => [Environment.ProcessPath!, Word],
        "dotnet" => [Environment.ProcessPath!, typeof(WorkerProcess).Assembly.Location, Word],
        _ => ["dotnet", typeof(WorkerProcess).Assembly.Location, Word],
    };

    /// <param name="rules">If there are any, the process starts afresh with access to only these paths.</param>
    public static async Task RunAsync(string[] rules)
    {
        if (rules.Length > 0)
        {
            Landlock.Execute(rules, Command);
        }

        // A terminal signals all of a server's processes, and it is the server that decides when work ends.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = true);
        GdalLibrary.Restrict();
        _ = Task.Run(GdalLibrary.WarmUp);
        await WorkerLoop.RunAsync(Console.OpenStandardInput(), Console.OpenStandardOutput());

        // The server has gone. An orderly exit could wait for good on a thread that hangs in GDAL.
        Process.GetCurrentProcess().Kill();
    }
}
