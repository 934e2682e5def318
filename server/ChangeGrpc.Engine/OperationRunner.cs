using ChangeGrpc.Engine.Operations.Align;
using ChangeGrpc.Engine.Operations.Assess;
using ChangeGrpc.Engine.Operations.Classify;
using ChangeGrpc.Engine.Operations.Detect;
using ChangeGrpc.Engine.Operations.ElevationChange;
using ChangeGrpc.Engine.Operations.Features;
using ChangeGrpc.Engine.Operations.Fuse;
using ChangeGrpc.Engine.Operations.Hotspots;
using ChangeGrpc.Engine.Operations.Indices;
using ChangeGrpc.Engine.Operations.Info;
using ChangeGrpc.Engine.Operations.LandcoverChange;
using ChangeGrpc.Engine.Operations.SceneChange;
using ChangeGrpc.Engine.Operations.Series;
using ChangeGrpc.Engine.Operations.Transitions;
using ChangeGrpc.Engine.Operations.Vegetation;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine;

/// <summary>Runs any operation, the same way for the command line and for the server.</summary>
public static class OperationRunner
{
    /// <summary>Runs a request to its end on the calling thread, and returns its summary.</summary>
    /// <param name="request">Such as a <see cref="DetectRequest"/>. It is not changed.</param>
    /// <param name="outputs">Is committed if the run succeeds.</param>
    /// <param name="observer">Takes progress, warnings and streamed results, on the calling thread.</param>
    /// <exception cref="InvalidInputException">The request or one of its files is at fault.</exception>
    public static IMessage Execute(
        IMessage request,
        OutputFolder outputs,
        Action<IMessage> observer,
        RunHost? host = null,
        CancellationToken cancellation = default)
    {
        var operation = OperationDeclaration.Of(request);
        request = operation.Complete(request);
        host ??= new RunHost();
        using var inputs = new InputFiles(operation, request, host.Locate, areRecorded: !operation.OnlyAnswers);
        IMessage summary;
        using (var run = new Run(operation, request, inputs, outputs, observer, host, TileTasks.Codec, cancellation))
        {
            run.Ignores.WarnOfUnused();
            summary = Dispatch(request, run);
            var headline = summary.Descriptor.FindFieldByName("headline").Accessor;
            headline.SetValue(summary, run.Headline((string)headline.GetValue(summary)));
            run.Begin(Stage.Finishing);
            SummaryFile.Write(run, inputs.Recorded(), summary);
            run.Advance(1);
        }

        outputs.Commit();
        return summary;
    }

    private static IMessage Dispatch(IMessage request, Run run) => request switch
    {
        DetectRequest detect => DetectOperation.Execute(detect, run),
        FeaturesRequest features => FeaturesOperation.Execute(features, run),
        FuseRequest fuse => FuseOperation.Execute(fuse, run),
        HotspotsRequest hotspots => HotspotsOperation.Execute(hotspots, run),
        AssessRequest assess => AssessOperation.Execute(assess, run),
        IndicesRequest indices => IndicesOperation.Execute(indices, run),
        SceneChangeRequest scenes => SceneChangeOperation.Execute(scenes, run),
        VegetationRequest vegetation => VegetationOperation.Execute(vegetation, run),
        ElevationChangeRequest elevation => ElevationChangeOperation.Execute(elevation, run),
        ClassifyRequest classify => ClassifyOperation.Execute(classify, run),
        TransitionsRequest transitions => TransitionsOperation.Execute(transitions, run),
        LandcoverChangeRequest landcover => LandcoverChangeOperation.Execute(landcover, run),
        AlignRequest align => AlignOperation.Execute(align, run),
        SeriesRequest series => SeriesOperation.Execute(series, run),
        InfoRequest info => InfoOperation.Execute(info, run),
        _ => throw new ArgumentException($"{request.Descriptor.Name} has no operation.", nameof(request)),
    };
}
