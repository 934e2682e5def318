using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.V1;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class JobEndpoint(IJobBoard board, JobFollower follower) : JobService.JobServiceBase
{
    public override Task WatchJob(
        WatchJobRequest request, IServerStreamWriter<WatchJobResponse> responseStream, ServerCallContext context) =>
        follower.FollowAsync(
            request.JobId,
            request.AfterSequence,
            responseStream,
            response => new WatchJobResponse { Response = Any.Pack(response) },
            context);

    public override async Task<CancelJobResponse> CancelJob(CancelJobRequest request, ServerCallContext context)
    {
        await board.CancelAsync(Gate.UserOf(context), request.JobId);
        return new CancelJobResponse();
    }

    public override async Task<GetJobResponse> GetJob(GetJobRequest request, ServerCallContext context) =>
        new() { Job = await board.GetAsync(Gate.UserOf(context), request.JobId) };

    public override Task<ListJobsResponse> ListJobs(ListJobsRequest request, ServerCallContext context) =>
        board.ListAsync(Gate.UserOf(context), request.Limit);

    public override async Task<DeleteJobResponse> DeleteJob(DeleteJobRequest request, ServerCallContext context)
    {
        await board.DeleteAsync(Gate.UserOf(context), request.JobId);
        return new DeleteJobResponse();
    }
}
