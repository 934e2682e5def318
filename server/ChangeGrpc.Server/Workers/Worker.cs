using System.Diagnostics;
using System.IO.Pipelines;
using System.Threading.Channels;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Services;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Workers;

/// <summary>
/// The server's hold on a process that opens users' files, so that a crash or a hang ends only that.
/// </summary>
internal sealed class Worker : IDisposable
{
    private static readonly TimeSpan Glance = TimeSpan.FromSeconds(1);

    /// <summary>
    /// With the list of drivers, these keep a file from leading GDAL to other files or to the network.
    /// </summary>
    private static readonly Dictionary<string, string> Confinement = new()
    {
        ["SPATIALITE_LOAD"] = "FALSE",
        ["OGR_SQLITE_STATIC_VIRTUAL_OGR"] = "NO",
        ["PROJ_NETWORK"] = "OFF",
        ["CPL_VSIL_CURL_ALLOWED_FILENAME"] = "none",
    };

    private readonly ServerSettings settings;
    private readonly ILogger log;
    private readonly Process? process;
    private readonly MessagePipe<Report, Order> pipe;
    private long heardAt;
    private long inspectedAt;

    public Worker(ServerSettings settings, bool yields, ILogger log)
    {
        (this.settings, this.log) = (settings, log);
        if (settings.WorkerCommand is [var program, ..])
        {
            var start = new ProcessStartInfo(program, settings.WorkerCommand.Skip(1))
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                CreateNoWindow = true,
            };
            foreach (var (name, value) in Confinement)
            {
                start.Environment[name] = value;
            }

            process = Process.Start(start)!;
            if (yields)
            {
                process.PriorityClass = ProcessPriorityClass.BelowNormal;
            }

            pipe = new(process.StandardOutput.BaseStream, process.StandardInput.BaseStream);
            return;
        }

        Pipe orders = new(), reports = new();
        _ = WorkerLoop.RunAsync(orders.Reader.AsStream(), reports.Writer.AsStream());
        pipe = new(reports.Reader.AsStream(), orders.Writer.AsStream());
    }

    public bool IsAlive => !pipe.Incoming.Completion.IsCompleted;

    /// <summary>The bytes of memory that it held when last inspected. Asking costs more than a small tile.</summary>
    public long Memory { get; private set; }

    public void Send(Order order)
    {
        heardAt = Stopwatch.GetTimestamp();
        pipe.Send(order);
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
            if (Stopwatch.GetElapsedTime(inspectedAt) >= Glance)
            {
                inspectedAt = Stopwatch.GetTimestamp();
                Inspect();
                inspect?.Invoke();
            }

            using var glance = CancellationTokenSource.CreateLinkedTokenSource(stop);
            glance.CancelAfter(Glance);
            try
            {
                var report = await pipe.Incoming.ReadAsync(glance.Token);
                heardAt = Stopwatch.GetTimestamp();
                return report;
            }
            catch (ChannelClosedException)
            {
                throw Lost(StatusCode.Internal, "The job's process crashed. One of its files may be damaged.");
            }
            catch (OperationCanceledException)
            {
                stop.ThrowIfCancellationRequested();
            }
        }
    }

    public void Dispose()
    {
        pipe.Dispose();
        using (process)
        {
            process?.Kill();
            process?.WaitForExit(Glance);
        }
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

    private void Measure()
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

    private RpcException Lost(StatusCode code, string cause)
    {
        log.WorkerLost(process?.Id ?? 0, cause);
        return new RpcException(new Status(code, cause));
    }
}
