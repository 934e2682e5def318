using System.Net;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Tests.Server;

public sealed class QueueTests
{
    private static readonly ServerSettings Settings = new(new IPEndPoint(IPAddress.Loopback, 0), "");

    [Fact]
    public void Users_take_turns_however_many_jobs_each_has_sent()
    {
        var queue = new JobQueue(Settings with { ConcurrentJobs = 1 });
        "aaaabbc".ToList().ForEach(user => queue.Add(JobOf($"{user}")));

        string order = "";
        while (queue.Next() is { } job)
        {
            Assert.Null(queue.Next());
            order += job.Record.User;
            queue.Remove(job);
        }

        Assert.Equal("abcabaa", order);
    }

    [Fact]
    public void A_job_that_does_not_fit_waits_is_not_overtaken_and_then_runs_alone()
    {
        Job small = JobOf("a"), huge = JobOf("b", tileSize: 8192), later = JobOf("c");
        var queue = new JobQueue(Settings with { ConcurrentJobs = 9, Memory = 3 * JobQueue.MemoryOf(small.Request) });
        Array.ForEach([small, huge, later], queue.Add);

        foreach (var job in new[] { small, huge, later })
        {
            Assert.Same(job, queue.Next());
            Assert.Null(queue.Next());
            queue.Remove(job);
        }
    }

    private static Job JobOf(string user, int tileSize = 512) => new(new JobRecord
    {
        User = user,
        Info = new JobInfo { Operation = "detect" },
        Request = new DetectRequest { Run = new RunSettings { TileSize = tileSize } }.ToByteString(),
    });
}
