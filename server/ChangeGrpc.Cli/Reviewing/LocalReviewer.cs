using ChangeGrpc.Cli.Commands;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>Keeps a pair ready in this process.</summary>
/// <param name="scratch">Working files go beside it.</param>
internal sealed class LocalReviewer(DetectRequest pair, string scratch, CancellationToken cancellation) : IReviewer
{
    private ReviewSession? session;

    public Task StepAsync(ReviewRequest step, Action<ReviewResponse> observer) => Task.Run(
        () => (session ??= new ReviewSession(pair, scratch, host: null, cancellation)).Step(step, observer),
        cancellation);

    public Task<IMessage> DetectAsync(DetectRequest request, OutputFolder folder, Action<IMessage> observer)
    {
        // Both together would take more memory than either needs.
        Dispose();
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return OperationCommand.RunHereAsync(request, folder, observer, cancellation);
    }

    public void Dispose()
    {
        session?.Dispose();
        session = null;
    }
}
