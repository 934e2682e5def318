using System.Diagnostics;
using ChangeGrpc.Engine;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Jobs;

/// <summary>
/// The reviews that this process keeps warm. Clients hold the answers, so any idle one may be let go.
/// </summary>
internal sealed class WarmReviews : IDisposable
{
    private const int MostOfOneUser = 2;

    /// <summary>A review may hold a gigabyte, and together they get a quarter of the memory.</summary>
    private const long MemoryForEach = 4_000_000_000;

    private static readonly TimeSpan Linger = TimeSpan.FromMinutes(30);

    private readonly List<WarmReview> reviews = [];
    private readonly JobIntake intake;
    private readonly Func<JobRecord, WarmReview> start;
    private readonly long capacity;
    private readonly Timer expiry;
    private bool isClosed;

    public WarmReviews(ServerSettings settings, JobIntake intake, JobWorkers workers, ILogger<WarmReviews> log)
    {
        (this.intake, capacity) = (intake, Math.Max(2, settings.Memory / MemoryForEach));
        start = job => new WarmReview(job, workers, settings, log);
        expiry = new Timer(_ => Expire(), null, Linger / 10, Linger / 10);
    }

    /// <inheritdoc cref="WarmReview.StepAsync"/>
    public async Task StepAsync(
        string user, ReviewRequest request, Action<ReviewResponse> respond, CancellationToken stop)
    {
        var review = Enter(intake.Describe(user, ReviewSession.Subject(request.Detect ?? new DetectRequest())));
        try
        {
            await review.StepAsync(new ReviewRequest(request) { Detect = null }, respond, stop);
        }
        finally
        {
            lock (reviews)
            {
                (review.Calls, review.UsedAt) = (review.Calls - 1, Stopwatch.GetTimestamp());
            }

            Expire();
        }
    }

    public void Dispose()
    {
        isClosed = true;
        expiry.Dispose();
        Expire();
    }

    private WarmReview Enter(JobRecord job)
    {
        lock (reviews)
        {
            var own = reviews.FindAll(each => each.User == job.User);
            if (own.Find(each => each.Fingerprint == job.Fingerprint) is not { } review)
            {
                if ((own.Count >= MostOfOneUser ? own : reviews.Count >= capacity ? reviews : null) is { } rivals)
                {
                    Remove(rivals.Where(each => each.Calls == 0).MinBy(each => each.UsedAt) ?? throw Statuses.Error(
                        StatusCode.ResourceExhausted, "The server is busy with other reviews. Try again soon."));
                }

                reviews.Add(review = start(job));
            }

            review.Calls++;
            return review;
        }
    }

    private void Expire()
    {
        lock (reviews)
        {
            reviews.FindAll(each => each.Calls == 0 && (isClosed || Stopwatch.GetElapsedTime(each.UsedAt) > Linger))
                .ForEach(Remove);
        }
    }

    private void Remove(WarmReview review)
    {
        reviews.Remove(review);
        review.Dispose();
    }
}
