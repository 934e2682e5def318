using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A worker that keeps one user's pair ready, and takes the steps of its review one at a time.</summary>
internal sealed class WarmReview(JobRecord job, JobWorkers workers, ServerSettings settings, ILogger log) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);
    private (Worker Worker, JobOrder Order)? ready;

    public string User => job.User;

    public string Fingerprint => job.Fingerprint;

    /// <summary>How many calls use it or wait for it.</summary>
    public int Calls { get; set; }

    /// <summary>The time stamp of the end of its last call.</summary>
    public long UsedAt { get; set; }

    /// <param name="stop">Ends the making ready. A step on a ready pair is short, and is seen through.</param>
    public async Task StepAsync(ReviewRequest step, Action<ReviewResponse> respond, CancellationToken stop)
    {
        await turn.WaitAsync(stop);
        var worker = ready?.Worker is { IsAlive: true } alive ? alive : null;
        bool isWarm = worker is not null;
        try
        {
            if (worker is null)
            {
                Release();
                worker = workers.Take(job.User);
            }

            var order = ready?.Order ?? workers.Order(job, DetectRequest.Parser.ParseFrom(job.Request), worker);
            ready = null;
            worker.Send(new Order { Review = new ReviewOrder { Job = order, Step = step.ToByteString() } });
            Report report;
            do
            {
                report = await worker.ReceiveAsync(() => CheckSize(worker), isWarm ? CancellationToken.None : stop);
                if (report.HasEvent && ReviewResponse.Parser.ParseFrom(report.Event) is var response)
                {
                    isWarm |= response.Grid is not null;
                    respond(response);
                }
            }
            while (report.Outcome is null);

            ready = isWarm && report.Outcome.Fault.Length == 0 ? (worker, order) : null;
            report.Outcome.LogFault(log);
            Statuses.ThrowIfFailed(report.Outcome.Failure);
        }
        finally
        {
            if (ready is null)
            {
                worker?.Dispose();
            }

            turn.Release();
        }
    }

    /// <summary>Only for one that no call uses.</summary>
    public void Dispose()
    {
        Release();
        turn.Dispose();
    }

    private void Release()
    {
        ready?.Worker.Dispose();
        ready = null;
    }

    private void CheckSize(Worker worker)
    {
        if (worker.Folder.OutputBytes > settings.Quota)
        {
            throw Statuses.Error(
                StatusCode.ResourceExhausted,
                $"The review's working files outgrew your quota of {Statuses.Bytes(settings.Quota)} on the server.");
        }
    }
}
