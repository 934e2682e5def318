using System.IO.Pipelines;
using System.Net;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace ChangeGrpc.Tests.Server;

public sealed class EventLogTests : IDisposable
{
    private readonly Workspace folder = new();
    private readonly DataFolder data;
    private readonly EventLogs logs;

    public EventLogTests()
    {
        data = new DataFolder(new ServerSettings(new IPEndPoint(IPAddress.Loopback, 0), folder["data"]));
        logs = new EventLogs(data);
    }

    public void Dispose()
    {
        data.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(1500)]
    [InlineData(3001)]
    [InlineData(3002)]
    public void Events_replay_from_any_number_in_bounded_pages_and_only_the_last_page_ends(int after)
    {
        // Small events fill a page by their number, larger ones by their size, and one is more than a page alone.
        var random = new Random(1);
        var written = Enumerable.Range(0, 3000)
            .Select(place => place == 2000 ? 3 * EventLogs.PageBytes : place < 1200 ? 9 : 300)
            .Select(size => ByteString.CopyFrom(random.GetItems<byte>([1, 2, 3], size)))
            .ToList();
        using (var log = logs.Create("job"))
        {
            written.ForEach(log.Append);
        }

        var record = new JobRecord { Info = new JobInfo { Operation = "detect", Ended = new Timestamp() } };
        var events = new JobEvents(record, "job", written.Count);
        List<ByteString> read = [];
        EventPage page;
        do
        {
            page = events.Read(logs, (ulong)(after + read.Count));
            read.AddRange(page.Responses);
            Assert.True(page.Responses.Count == 1 || page.Responses.Sum(one => one.Length) <= EventLogs.PageBytes);
        }
        while (!page.Ended);

        Assert.Equal(written.Skip(after - JobEvents.OpeningCount), read.Skip(JobEvents.OpeningCount - after));
    }

    [Fact]
    public void A_summary_is_not_seen_until_the_record_counts_it()
    {
        using var job = new Job(new JobRecord { Info = new JobInfo { JobId = "job", Operation = "detect" } });
        job.Start(logs);
        job.Publish(new Progress { Stage = "Working" });

        Assert.Equal(2, job.Conclude([new DetectSummary()]));

        var page = job.Watch().Events.Read(logs, JobEvents.OpeningCount);
        Assert.Equal("Working", DetectResponse.Parser.ParseFrom(Assert.Single(page.Responses)).Progress.Stage);
        Assert.False(page.Ended);
    }

    [Fact]
    public async Task A_worker_gets_only_a_little_ahead_of_its_server()
    {
        Pipe orders = new(), reports = new();
        using var worker = new MessagePipe<Order, Report>(orders.Reader.AsStream(), reports.Writer.AsStream());
        using var server = new MessagePipe<Report, Order>(reports.Reader.AsStream(), orders.Writer.AsStream());
        var report = new Report { Event = ByteString.CopyFrom(new byte[32_000]) };

        var sending = Enumerable.Range(0, 1000).Select(_ => worker.SendAsync(report)).ToList();

        for (int received = 1; received <= sending.Count; received++)
        {
            Assert.Equal(report, await server.Incoming.ReadAsync());
            int ahead = sending.Count(send => send.IsCompleted) - received;
            Assert.True(ahead < 3 * MessagePipe<Order, Report>.Capacity);
        }
    }
}
