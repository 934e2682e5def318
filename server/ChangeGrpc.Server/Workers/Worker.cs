using System.Diagnostics;
using System.IO.Pipelines;
using System.Threading.Channels;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Workers;

/// <summary>
/// The server's hold on a process that opens users' files, so that a crash or a hang ends only that.
/// </summary>
internal sealed class Worker : IDisposable
{
    private static readonly TimeSpan InspectionInterval = TimeSpan.FromSeconds(1);

    private readonly ServerSettings settings;
    private readonly ILogger log;
    private readonly Process? process;
    private readonly MessagePipe<Report, Order> pipe;
    private long heardAt = Stopwatch.GetTimestamp();
    private long inspectedAt;

    /// <param name="process">Null for a worker in this process.</param>
    public Worker(Process? process, WorkerFolder folder, ServerSettings settings, ILogger log)
    {
        (this.process, Folder, this.settings, this.log) = (process, folder, settings, log);
        if (process is not null)
        {
            pipe = new(process.StandardOutput.BaseStream, process.StandardInput.BaseStream);
            return;
        }

        Pipe orders = new(), reports = new();
        _ = WorkerLoop.RunAsync(orders.Reader.AsStream(), reports.Writer.AsStream());
        pipe = new(reports.Reader.AsStream(), orders.Writer.AsStream());
    }

    public WorkerFolder Folder { get; }

    /// <summary>Whether the folder goes when the worker does.</summary>
    public bool OwnsFolder { get; set; }

    public bool IsAlive => !pipe.Incoming.Completion.IsCompleted;

    /// <summary>The bytes of memory that it held when last measured. Asking costs more than a small tile.</summary>
    public long Memory { get; private set; }

    /// <summary>Never waits, as the worker may hang. Orders are few: a job, or an answer to a report.</summary>
    public void Send(Order order)
    {
        heardAt = Stopwatch.GetTimestamp();
        _ = pipe.SendAsync(order);
    }

    /// <summary>The next report.</summary>
    /// <param name="inspect">Is called about every second, and may throw.</param>
    /// <exception cref="RpcException">
    /// The worker crashed, hung or outgrew the memory; it is of no more use.
    /// </exception>
    public async Task<Report> ReceiveAsync(Action? inspect, CancellationToken stop)
    {
        while (true)
        {
            if (Stopwatch.GetElapsedTime(inspectedAt) >= InspectionInterval)
            {
                inspectedAt = Stopwatch.GetTimestamp();
                Inspect();
                inspect?.Invoke();
            }

            stop.ThrowIfCancellationRequested();
            try
            {
                var report = pipe.Incoming.TryRead(out var ready) ? ready : await AwaitReportAsync(stop);
                heardAt = Stopwatch.GetTimestamp();
                return report;
            }
            catch (ChannelClosedException)
            {
                throw Lost(StatusCode.Internal, "The job's process crashed. One of its files may be damaged.");
            }
            catch (OperationCanceledException)
            {
                // It is time to inspect it, or to stop.
            }
        }
    }

    public void Measure()
    {
        try
        {
            process?.Refresh();
            Memory = process?.WorkingSet64 ?? 0;
        }
        catch (InvalidOperationException)
        {
            // It has ended, which its pipe tells.
        }
    }

    public void Dispose()
    {
        pipe.Dispose();
        using (process)
        {
            process?.Kill();
            process?.WaitForExit(InspectionInterval);
        }

        if (OwnsFolder)
        {
            Folder.Delete();
        }
    }

    private async Task<Report> AwaitReportAsync(CancellationToken stop)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(InspectionInterval);
        return await pipe.Incoming.ReadAsync(timeout.Token);
    }

    private void Inspect()
    {
        if (Stopwatch.GetElapsedTime(heardAt) > settings.JobTimeout)
        {
            throw Lost(
                StatusCode.Aborted,
                $"The job got no further in {settings.JobTimeout.TotalSeconds:0} s. One of its files may be damaged.");
        }

        Measure();
        if (Memory > settings.Memory)
        {
            throw Lost(
                StatusCode.ResourceExhausted,
                $"The job needs more than the server's {Statuses.Bytes(settings.Memory)} of memory. "
                + "Try a smaller tile size, or fewer threads.");
        }
    }

    private RpcException Lost(StatusCode code, string cause)
    {
        log.WorkerLost(process?.Id ?? 0, cause);
        return new RpcException(new Status(code, cause));
    }
}
