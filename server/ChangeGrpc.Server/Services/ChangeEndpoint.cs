using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class ChangeEndpoint(
    JobIntake intake, IJobScheduler scheduler, EventStreamer streamer, Readiness readiness)
    : ChangeService.ChangeServiceBase
{
    public override Task Detect(
        DetectRequest request, IServerStreamWriter<DetectResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Features(
        FeaturesRequest request, IServerStreamWriter<FeaturesResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Fuse(
        FuseRequest request, IServerStreamWriter<FuseResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Hotspots(
        HotspotsRequest request, IServerStreamWriter<HotspotsResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Assess(
        AssessRequest request, IServerStreamWriter<AssessResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Indices(
        IndicesRequest request, IServerStreamWriter<IndicesResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task SceneChange(
        SceneChangeRequest request,
        IServerStreamWriter<SceneChangeResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Vegetation(
        VegetationRequest request,
        IServerStreamWriter<VegetationResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task ElevationChange(
        ElevationChangeRequest request,
        IServerStreamWriter<ElevationChangeResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Series(
        SeriesRequest request, IServerStreamWriter<SeriesResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Classify(
        ClassifyRequest request, IServerStreamWriter<ClassifyResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Transitions(
        TransitionsRequest request,
        IServerStreamWriter<TransitionsResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task LandcoverChange(
        LandcoverChangeRequest request,
        IServerStreamWriter<LandcoverChangeResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Info(
        InfoRequest request, IServerStreamWriter<InfoResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    public override Task Align(
        AlignRequest request, IServerStreamWriter<AlignResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context);

    private async Task RunAsync<TResponse>(
        IMessage request, IServerStreamWriter<TResponse> stream, ServerCallContext context)
    {
        string id = readiness.IsDraining
            ? throw Readiness.Stopping()
            : await scheduler.SubmitAsync(intake.Describe(Authenticator.UserOf(context), request));
        await streamer.StreamAsync(id, 0, stream, response => (TResponse)response, context);
    }
}
