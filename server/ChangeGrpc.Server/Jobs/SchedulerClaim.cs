using ChangeGrpc.Server.Files;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Marks a cluster's data folder as a scheduler's own, until a later one does.</summary>
/// <remarks>
/// A node that is cut off from the others may still see the folder, and does not hear that it was replaced. Its jobs
/// then fail, as their files are taken from them, and it must not record that.
/// </remarks>
internal sealed class SchedulerClaim
{
    private readonly string path, token = $"{Guid.NewGuid():N}";

    public SchedulerClaim(DataFolder folder)
    {
        path = Path.Combine(folder.Root, "scheduler");
        File.WriteAllText(path, token);
    }

    public bool IsLost()
    {
        try
        {
            return File.ReadAllText(path) != token;
        }
        catch (IOException)
        {
            return true;
        }
    }
}
