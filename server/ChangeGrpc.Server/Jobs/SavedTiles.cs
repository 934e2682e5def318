using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Workers;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Carries a job's finished tiles from a lost node's worker to the one that runs it again.</summary>
/// <remarks>In between they lie beside the workers' folders, where no worker can reach them.</remarks>
internal static class SavedTiles
{
    private const string Prefix = "tiles-of-";

    /// <summary>Whether a folder holds the saved tiles of one of some jobs.</summary>
    public static bool Belongs(string folder, IReadOnlySet<string> jobs) =>
        Path.GetFileName(folder) is var name
        && name.StartsWith(Prefix, StringComparison.Ordinal)
        && jobs.Contains(name[Prefix.Length..]);

    /// <summary>Takes the tiles out of a worker's folder, if its job is one of these.</summary>
    public static void Save(WorkerFolder lost, IReadOnlySet<string> jobs)
    {
        try
        {
            if (File.ReadAllText(lost.JobFile) is var job && jobs.Contains(job))
            {
                Directory.Move(Path.Combine(lost.Tiles, job), Beside(lost, job));
            }
        }
        catch (IOException)
        {
            // It had no job, or nothing to save. A job without its tiles merely takes longer.
        }
    }

    /// <summary>Gives the folder in which a worker keeps a job's tiles, with those in it that were saved.</summary>
    public static string Restore(string job, WorkerFolder worker, ILogger log)
    {
        string folder = Path.Combine(worker.Tiles, job);
        File.WriteAllText(worker.JobFile, job);
        if (Directory.Exists(Beside(worker, job)))
        {
            Directory.Move(Beside(worker, job), folder);
            int tiles = Directory.EnumerateFiles(folder, "*" + KeptTiles.Extension).Count();
            log.JobResumed(job, tiles);
        }

        return Directory.CreateDirectory(folder).FullName;
    }

    private static string Beside(WorkerFolder worker, string job) =>
        Path.Combine(Path.GetDirectoryName(worker.Root)!, Prefix + job);
}
