using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class JobEndpoint(IJobScheduler scheduler, EventStreamer streamer) : JobService.JobServiceBase
{
    public override Task WatchJob(
        WatchJobRequest request, IServerStreamWriter<WatchJobResponse> responseStream, ServerCallContext context) =>
        streamer.StreamAsync(
            request.JobId,
            request.AfterSequence,
            responseStream,
            response => new WatchJobResponse { Response = Any.Pack(response) },
            context);

    public override async Task<CancelJobResponse> CancelJob(CancelJobRequest request, ServerCallContext context)
    {
        await scheduler.CancelAsync(Authenticator.UserOf(context), request.JobId);
        return new CancelJobResponse();
    }

    public override async Task<GetJobResponse> GetJob(GetJobRequest request, ServerCallContext context) =>
        new() { Job = await scheduler.GetAsync(Authenticator.UserOf(context), request.JobId) };

    public override Task<ListJobsResponse> ListJobs(ListJobsRequest request, ServerCallContext context) =>
        scheduler.ListAsync(Authenticator.UserOf(context), request.Limit);

    public override async Task<DeleteJobResponse> DeleteJob(DeleteJobRequest request, ServerCallContext context)
    {
        await scheduler.DeleteAsync(Authenticator.UserOf(context), request.JobId);
        return new DeleteJobResponse();
    }
}
