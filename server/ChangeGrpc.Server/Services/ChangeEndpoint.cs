using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class ChangeEndpoint(JobBoard jobs, ServerSettings settings) : ChangeService.ChangeServiceBase
{
    public override Task Detect(
        DetectRequest request, IServerStreamWriter<DetectResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Features(
        FeaturesRequest request, IServerStreamWriter<FeaturesResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Fuse(
        FuseRequest request, IServerStreamWriter<FuseResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Hotspots(
        HotspotsRequest request, IServerStreamWriter<HotspotsResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Assess(
        AssessRequest request, IServerStreamWriter<AssessResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Indices(
        IndicesRequest request, IServerStreamWriter<IndicesResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task SceneChange(
        SceneChangeRequest request,
        IServerStreamWriter<SceneChangeResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Vegetation(
        VegetationRequest request,
        IServerStreamWriter<VegetationResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Classify(
        ClassifyRequest request, IServerStreamWriter<ClassifyResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Transitions(
        TransitionsRequest request,
        IServerStreamWriter<TransitionsResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task LandcoverChange(
        LandcoverChangeRequest request,
        IServerStreamWriter<LandcoverChangeResponse> responseStream,
        ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    public override Task Align(
        AlignRequest request, IServerStreamWriter<AlignResponse> responseStream, ServerCallContext context) =>
        RunAsync(request, responseStream, context.CancellationToken);

    private async Task RunAsync<TResponse>(
        IMessage request, IServerStreamWriter<TResponse> stream, CancellationToken call)
    {
        var job = jobs.Submit(request);
        try
        {
            await foreach (var response in job.FollowAsync(0, settings.Heartbeat, call))
            {
                await stream.WriteAsync((TResponse)response, call);
            }
        }
        finally
        {
            // A caller that named its request means to come back for it.
            if (OperationDeclaration.RunSettingsOf(request).RequestId.Length == 0)
            {
                job.Cancel();
            }
        }
    }
}
