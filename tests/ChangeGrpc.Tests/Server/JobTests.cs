using ChangeGrpc.V1;
using Google.Rpc;
using Grpc.Core;
using NetTopologySuite.IO;
using Event = ChangeGrpc.V1.DetectResponse.EventOneofCase;

namespace ChangeGrpc.Tests.Server;

public sealed class JobTests : ServerTest
{
    [Fact]
    public async Task A_job_streams_progress_hot_spots_files_and_its_summary_in_sequence()
    {
        var events = await EventsAsync(Changes.Detect(await UploadPairAsync()));

        Assert.Equal(Enumerable.Range(1, events.Count), events.Select(response => (int)response.Sequence));
        Assert.Equal((Event.Accepted, Event.Summary), (events[0].EventCase, events[^1].EventCase));
        double[] fractions =
        [
            .. events.Where(response => response.Progress is not null).Select(response => response.Progress.Fraction),
        ];
        Assert.Equal(fractions.Order(), fractions);
        Assert.Equal(1, fractions[^1]);

        var hotspot = Assert.Single(events, response => response.Hotspot is not null).Hotspot;
        var outline = new WKBReader().Read(hotspot.Wkb.ToByteArray());
        Assert.True(outline.Contains(new NetTopologySuite.Geometries.Point(500_310, 4_999_710)));
        Assert.Equal(outline.Area / 10_000, hotspot.Area, 0.01);
        Assert.Contains(events, response => response.File?.Name == "change.tif");
    }

    [Fact]
    public async Task An_output_is_an_input_without_being_sent_again()
    {
        var detected = await EventsAsync(Changes.Detect(await UploadPairAsync()));
        var change =
            new InputFile { Sha256 = detected.Single(response => response.File?.Name == "change.tif").File.Sha256 };

        var last = await Changes.Hotspots(new HotspotsRequest { Change = change }).ResponseStream.ReadAllAsync()
            .LastAsync();

        Assert.Equal(detected[^1].Summary.Hotspots, last.Summary.Hotspots);
    }

    [Fact]
    public async Task A_named_job_can_be_watched_or_asked_for_again()
    {
        var request = await UploadPairAsync();
        request.Run = new RunSettings { RequestId = "mine", TileSize = 16 };
        string id;
        using (var dropped = Changes.Detect(request))
        {
            id = (await dropped.ResponseStream.ReadAllAsync().FirstAsync()).Accepted.JobId;
        }

        var watched = await WatchAsync(id, after: 1);
        var again = await EventsAsync(Changes.Detect(request));

        Assert.Equal(id, again[0].Accepted.JobId);
        Assert.Equal(again[1..], watched);
        request.Threshold = "otsu";
        Assert.Equal(
            StatusCode.InvalidArgument, (await FailureAsync(EventsAsync(Changes.Detect(request)))).StatusCode);
    }

    [Fact]
    public async Task A_running_job_outlives_its_call_and_is_cancelled_by_its_id()
    {
        string id;
        using (var call = Changes.Detect(await SlowRequestAsync()))
        {
            id = await AcceptedAsync(call);
        }

        await EventuallyAsync(() => Jobs.GetJob(new() { JobId = id }).Job.Progress?.Stage == "Comparing the dates");
        Assert.Equal(
            StatusCode.FailedPrecondition, await StatusAsync(Jobs.DeleteJobAsync(new() { JobId = id }).ResponseAsync));
        await Jobs.CancelJobAsync(new CancelJobRequest { JobId = id });

        Assert.Equal(StatusCode.Cancelled, (await FailureAsync(WatchAsync(id, 0))).StatusCode);
        Assert.Empty(Directory.GetFiles(Folder["data/work"], "*", SearchOption.AllDirectories));
        Assert.NotNull((await EventsAsync(Changes.Detect(await UploadPairAsync())))[^1].Summary);
    }

    [Fact]
    public async Task A_job_that_waits_its_turn_says_so_and_sends_heartbeats()
    {
        using var first = Changes.Detect(await SlowRequestAsync());
        await first.ResponseStream.ReadAllAsync().FirstAsync(response => response.Progress is not null);
        using var second = Changes.Detect(await UploadPairAsync());

        var waiting = await second.ResponseStream.ReadAllAsync().FirstAsync(response => response.Progress is not null);
        var beat = await second.ResponseStream.ReadAllAsync().FirstAsync();

        Assert.Equal("Queued", waiting.Progress.Stage);
        Assert.Equal((Event.Heartbeat, waiting.Sequence), (beat.EventCase, beat.Sequence));
    }

    [Fact]
    public async Task A_bad_option_is_an_invalid_argument_that_names_its_field()
    {
        var request = await UploadPairAsync();
        request.Hotspots = new HotspotSettings { Patch = 1 };

        var status = (await FailureAsync(EventsAsync(Changes.Detect(request)))).GetRpcStatus()!;

        Assert.Equal((int)StatusCode.InvalidArgument, status.Code);
        Assert.Equal("INVALID_OPTION", status.GetDetail<ErrorInfo>().Reason);
        Assert.Equal("hotspots.patch", status.GetDetail<BadRequest>().FieldViolations[0].Field);
    }

    [Fact]
    public async Task Only_uploads_in_self_contained_formats_are_read()
    {
        var request = await UploadPairAsync();
        await File.WriteAllTextAsync(Folder["pointer.vrt"], $"""
            <VRTDataset rasterXSize="300" rasterYSize="280"><VRTRasterBand dataType="Float32" band="1">
            <SimpleSource><SourceFilename>{Folder["after.tif"]}</SourceFilename></SimpleSource>
            </VRTRasterBand></VRTDataset>
            """);
        Assert.NotEmpty(Workspace.Pixels(Folder["pointer.vrt"]));
        (InputFile File, string Reason)[] refused =
        [
            (await UploadAsync(Folder["pointer.vrt"]), "FILE_UNREADABLE"),
            (new InputFile { Path = Folder["after.tif"] }, "INVALID_OPTION"),
            (new InputFile { Sha256 = new string('0', 64) }, "FILE_MISSING"),
        ];

        foreach (var (file, reason) in refused)
        {
            request.After = file;
            var failure = await FailureAsync(EventsAsync(Changes.Detect(request)));
            Assert.Equal(reason, failure.GetRpcStatus()!.GetDetail<ErrorInfo>().Reason);
            Assert.DoesNotContain(Folder.Root, failure.Status.Detail);
        }
    }

    [Fact]
    public async Task An_identical_request_gets_the_stored_result_which_outlives_the_first_job()
    {
        var request = await UploadPairAsync();
        var (first, second) = (await EventsAsync(Changes.Detect(request)), await EventsAsync(Changes.Detect(request)));

        Assert.Equal(first[1..], second[1..]);
        Assert.Equal([true, false], Jobs.ListJobs(new()).Jobs.Select(job => job.Reused));

        var outputs =
            new StatFilesRequest { Sha256 = { Jobs.ListJobs(new()).Jobs[0].Files.Select(file => file.Sha256) } };
        await Jobs.DeleteJobAsync(new() { JobId = first[0].Accepted.JobId });
        Assert.All(Files.StatFiles(outputs).Files, file => Assert.True(file.Complete));
        Assert.Equal(second, await WatchAsync(second[0].Accepted.JobId, after: 0));
        await Jobs.DeleteJobAsync(new() { JobId = second[0].Accepted.JobId });
        Assert.Empty(Directory.GetFiles(Folder["data/events"]));
        Assert.Empty(Directory.GetFiles(Folder["data/users"], "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task An_unknown_job_is_not_found() =>
        Assert.Equal(StatusCode.NotFound, (await FailureAsync(WatchAsync("none", 0))).StatusCode);

    private static Task<RpcException> FailureAsync(Task call) => Assert.ThrowsAsync<RpcException>(() => call);

    private static async Task<List<DetectResponse>> EventsAsync(AsyncServerStreamingCall<DetectResponse> call) =>
        await call.ResponseStream.ReadAllAsync().Where(response => response.Heartbeat is null).ToListAsync();

    private async Task<List<DetectResponse>> WatchAsync(string id, ulong after) =>
        await Jobs.WatchJob(new WatchJobRequest { JobId = id, AfterSequence = after }).ResponseStream.ReadAllAsync()
            .Select(watched => watched.Response.Unpack<DetectResponse>())
            .Where(response => response.Heartbeat is null)
            .ToListAsync();
}
