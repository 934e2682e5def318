using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using Google.Protobuf;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Gives each job a worker, with a folder of its own, that has served no other user.</summary>
internal sealed class JobWorkers(ServerSettings settings, DataFolder data, WorkerLauncher launcher, JobIntake intake)
    : IDisposable
{
    /// <summary>The owner of a worker that has had no job. No user has this name.</summary>
    private const string Nobody = "";

    /// <summary>Users who take turns each keep a warm worker, as far as an eighth of the memory goes.</summary>
    private readonly WorkerPool used = new(settings, settings.ConcurrentJobs) { Budget = settings.Memory / 8 };

    private readonly WorkerPool fresh = new(settings, capacity: 1);

    /// <summary>Clears away what interrupted jobs left but their tiles, and has a worker ready.</summary>
    public void Reset(IReadOnlySet<string> unfinished)
    {
        used.Clear();
        fresh.Clear();
        foreach (var folder in Directory.GetDirectories(data.Work).Select(path => new WorkerFolder(path)))
        {
            if (!SavedTiles.Belongs(folder.Root, unfinished))
            {
                SavedTiles.Save(folder, unfinished);
                folder.Delete();
            }
        }

        fresh.Return(Nobody, Start());
    }

    /// <summary>A worker, to be returned if its job ends in good order, and else disposed.</summary>
    public Worker Take(string user)
    {
        if (used.Take(user) is { } own)
        {
            return own;
        }

        var worker = fresh.Take(Nobody) ?? Start();

        // Where there are several users, the next of them is not to wait for a process to start.
        if (settings.TokenFile is not null)
        {
            fresh.Return(Nobody, Start());
        }

        return worker;
    }

    public void Return(string user, Worker worker)
    {
        if (worker.Folder.TryClear())
        {
            worker.Measure();
            used.Return(user, worker);
        }
        else
        {
            worker.Dispose();
        }
    }

    /// <summary>What tells a worker of a job, whose stored files are brought within its reach.</summary>
    public JobOrder Order(JobRecord job, IMessage request, Worker worker)
    {
        var order = new JobOrder
        {
            Operation = job.Info.Operation,
            Request = job.Request,
            Folder = Path.Combine(worker.Folder.Outputs, "results"),
            Device = (int)intake.Device,
        };
        foreach (var (key, path) in intake.Locate(job.User, request))
        {
            bool isUpload = job.Inputs.Contains(key);
            order.Files[key] = launcher.Confines && isUpload ? worker.Folder.Admit(path) : path;
            if (!isUpload || settings.AllowsUploadedNetworks)
            {
                order.Runnable.Add(key);
            }
        }

        return order;
    }

    public void Dispose()
    {
        used.Dispose();
        fresh.Dispose();
    }

    private Worker Start()
    {
        var worker = launcher.Start(WorkerFolder.CreateIn(data.Work));
        worker.OwnsFolder = true;
        return worker;
    }
}
