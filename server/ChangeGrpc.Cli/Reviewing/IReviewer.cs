using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>What does the work of a review: this process, or a server. It serves one call at a time.</summary>
internal interface IReviewer : IDisposable
{
    /// <summary>Does a step on the reviewer's own pair.</summary>
    Task StepAsync(ReviewRequest step, Action<ReviewResponse> observer);

    /// <summary>Writes a whole result, and gives its summary.</summary>
    Task<IMessage> DetectAsync(DetectRequest request, OutputFolder folder, Action<IMessage> observer);
}
