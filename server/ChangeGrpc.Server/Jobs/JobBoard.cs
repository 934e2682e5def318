using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Services;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Accepts jobs, runs a few at a time, and remembers them for a while after they end.</summary>
internal sealed partial class JobBoard(
    ServerSettings settings,
    DataFolder folder,
    FileStore files,
    IHostApplicationLifetime lifetime,
    ILogger<JobBoard> log) : IAsyncDisposable
{
    private static readonly TimeSpan Remembered = TimeSpan.FromHours(1);

    private readonly Lock guard = new();
    private readonly Dictionary<string, (Job Job, Task Running)> jobs = [];
    private readonly SemaphoreSlim places = new(settings.ConcurrentJobs);

    /// <summary>Starts a job, or gives the one that an equal request with the same request id started.</summary>
    /// <exception cref="InvalidInputException">
    /// The request is out of range, or names a file that is not here.
    /// </exception>
    public Job Submit(IMessage request)
    {
        var operation = OperationDeclaration.Of(request);
        request = operation.Complete(request);
        foreach (var (parameter, file) in operation.Inputs(request))
        {
            CheckUploaded(file, parameter);
        }

        string name = OperationDeclaration.RunSettingsOf(request).RequestId;
        lock (guard)
        {
            ForgetOldJobs();
            var named = jobs.Values.Select(entry => entry.Job)
                .Where(job => OperationDeclaration.RunSettingsOf(job.Request).RequestId == name);
            if (name.Length > 0 && named.FirstOrDefault() is { } earlier)
            {
                return earlier.Request.Equals(request) ? earlier : throw new InvalidInputException(
                    Reasons.InvalidOption, "request-id was used before for another request.", "run.request_id");
            }

            var job = new Job(request);
            job.Record(new JobAccepted { JobId = job.Id });
            jobs[job.Id] = (job, Task.Run(() => RunAsync(job)));
            return job;
        }
    }

    public Job Find(string id)
    {
        lock (guard)
        {
            return jobs.TryGetValue(id, out var entry) ? entry.Job : throw new RpcException(new Status(
                StatusCode.NotFound,
                "The server knows no such job. It forgets jobs an hour after they end, and when it is restarted."));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(jobs.Values.Select(entry => entry.Running));
        places.Dispose();
    }

    private void CheckUploaded(InputFile file, ParameterDeclaration parameter)
    {
        if (file.Path.Length > 0)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"{parameter.Name} has a path, but a server reads only uploads. Upload the file and give its sha256.",
                parameter.Path);
        }

        if (files.Find(file.Sha256) is null)
        {
            throw new InvalidInputException(
                Reasons.FileMissing,
                $"The file given as {parameter.Name} has not been uploaded, or not all of it.",
                parameter.Path);
        }
    }

    private void ForgetOldJobs()
    {
        foreach (var (job, _) in jobs.Values.Where(entry => entry.Job.EndedAt < DateTimeOffset.UtcNow - Remembered))
        {
            jobs.Remove(job.Id);
            job.Dispose();
        }
    }

    private async Task RunAsync(Job job)
    {
        RpcException? outcome = null;
        using (var stop = CancellationTokenSource.CreateLinkedTokenSource(
            job.Cancellation, lifetime.ApplicationStopping))
        {
            try
            {
                await TakeTurnAsync(job, stop.Token);
            }
            catch (Exception) when (lifetime.ApplicationStopping.IsCancellationRequested)
            {
                outcome = new RpcException(
                    new Status(StatusCode.Unavailable, "The server was stopped before the job was done."));
            }
            catch (Exception failure)
            {
                outcome = Statuses.Of(failure, log);
            }
        }

        LogEnded(job.Id, job.Operation.Name, outcome?.StatusCode ?? StatusCode.OK);
        job.End(outcome);
    }

    private async Task TakeTurnAsync(Job job, CancellationToken stop)
    {
        if (!await places.WaitAsync(0, stop))
        {
            job.Record(new Progress { Stage = "Waiting for other jobs" });
            await places.WaitAsync(stop);
        }

        try
        {
            LogStarted(job.Id, job.Operation.Name);
            await Task.Factory.StartNew(
                () => Execute(job, stop), stop, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            places.Release();
        }
    }

    private void Execute(Job job, CancellationToken stop)
    {
        using var outputs = new OutputFolder(Path.Combine(folder.Work, job.Id), job.Request, overwrite: false);
        var summary = Operations.Execute(job.Request, outputs, job.Record, sha256 => files.Find(sha256)!, stop);
        try
        {
            foreach (string path in job.Operation.FileNames.Select(name => Path.Combine(outputs.Location, name))
                .Where(File.Exists))
            {
                job.Record(files.Adopt(path, stop));
            }
        }
        finally
        {
            Directory.Delete(outputs.Location, recursive: true);
        }

        job.Record(summary);
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} ({Operation}) started")]
    private partial void LogStarted(string job, string operation);

    [LoggerMessage(LogLevel.Information, "Job {Job} ({Operation}) ended: {Status}")]
    private partial void LogEnded(string job, string operation, StatusCode status);
}
