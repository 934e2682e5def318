using ChangeGrpc.Engine.Operations.Detect;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine;

/// <summary>Keeps a pair ready for the steps of a review, the same way for the command line and the server.</summary>
/// <remarks>It serves one thread at a time.</remarks>
public sealed class ReviewSession : IDisposable
{
    private readonly DetectRequest request;
    private readonly OutputFolder scratch;
    private readonly InputFiles inputs;
    private readonly Run run;
    private Action<ReviewResponse> observer = _ => { };
    private Review? review;

    /// <param name="folder">Working files go beside it. It is never made.</param>
    /// <exception cref="InvalidInputException">The request is at fault.</exception>
    public ReviewSession(DetectRequest request, string folder, RunHost? host, CancellationToken cancellation)
    {
        var operation = OperationDeclaration.Of(request);
        this.request = (DetectRequest)operation.Complete(Subject(request));
        host ??= new RunHost();
        scratch = new OutputFolder(folder, this.request, overwrite: false);
        inputs = new InputFiles(operation, this.request, host.Locate, areRecorded: false);
        run = new Run(operation, this.request, inputs, scratch, Tell, host, TileTasks.Codec, cancellation);
    }

    /// <summary>A request without what a review keeps by other means.</summary>
    public static DetectRequest Subject(DetectRequest request)
    {
        var subject = new DetectRequest(request) { Answers = null, Zones = null };
        subject.ClearQuestions();
        subject.ClearChecks();
        return subject;
    }

    /// <summary>Does a step, whose own pair is not looked at. The first also makes the pair ready.</summary>
    /// <exception cref="InvalidInputException">The step or one of the files is at fault.</exception>
    public void Step(ReviewRequest step, Action<ReviewResponse> observer)
    {
        this.observer = observer;
        review ??= new Review(request, run);
        foreach (var response in review.Step(step))
        {
            observer(response);
        }
    }

    public void Dispose()
    {
        run.Dispose();
        inputs.Dispose();
        scratch.Dispose();
    }

    private void Tell(IMessage @event)
    {
        if (review is null)
        {
            observer(@event is Warning warning ? new() { Warning = warning } : new() { Progress = (Progress)@event });
        }
    }
}
