using System.Threading.Channels;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Jobs;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class ReviewEndpoint(WarmReviews reviews, ServerSettings settings, Readiness readiness)
    : ReviewService.ReviewServiceBase
{
    public override async Task Review(
        ReviewRequest request, IServerStreamWriter<ReviewResponse> responseStream, ServerCallContext context)
    {
        string user = readiness.IsDraining ? throw Readiness.Stopping() : Authenticator.UserOf(context);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, readiness.Closing);

        // A step has few events, and a slow reader is not to keep the next step waiting.
        var events = Channel.CreateUnbounded<ReviewResponse>();
        var step = reviews.StepAsync(user, request, response => events.Writer.TryWrite(response), stop.Token);
        _ = step.ContinueWith(ended => events.Writer.Complete(), TaskScheduler.Default);
        try
        {
            for (var more = events.Reader.WaitToReadAsync().AsTask(); ;)
            {
                await ((Task)more.WaitAsync(settings.Heartbeat, stop.Token))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (more is { IsCompleted: true, Result: false })
                {
                    break;
                }

                var response = events.Reader.TryRead(out var next) ? next : new() { Heartbeat = new() };
                await responseStream.WriteAsync(response, settings.ClientTimeout, stop.Token);
                more = more.IsCompleted ? events.Reader.WaitToReadAsync().AsTask() : more;
            }
        }
        finally
        {
            await stop.CancelAsync();
        }

        await step;
    }
}
