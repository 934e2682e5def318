using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class JobEndpoint(JobBoard jobs, ServerSettings settings) : JobService.JobServiceBase
{
    public override async Task WatchJob(
        WatchJobRequest request, IServerStreamWriter<WatchJobResponse> responseStream, ServerCallContext context)
    {
        var call = context.CancellationToken;
        await foreach (var response in jobs.Find(request.JobId)
            .FollowAsync(request.AfterSequence, settings.Heartbeat, call))
        {
            await responseStream.WriteAsync(new WatchJobResponse { Response = Any.Pack(response) }, call);
        }
    }

    public override Task<CancelJobResponse> CancelJob(CancelJobRequest request, ServerCallContext context)
    {
        jobs.Find(request.JobId).Cancel();
        return Task.FromResult(new CancelJobResponse());
    }
}
