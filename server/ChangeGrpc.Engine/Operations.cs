using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Features;
using ChangeGrpc.Engine.Fuse;
using ChangeGrpc.Engine.Hotspots;
using ChangeGrpc.Engine.Indices;
using ChangeGrpc.Engine.Landcover;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Scenes;
using ChangeGrpc.Engine.Vegetation;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine;

/// <summary>Runs any operation, the same way for the command line and for the server.</summary>
public static class Operations
{
    public static string Version { get; } = typeof(Operations).Assembly.GetName().Version!.ToString(3);

    /// <summary>Differs between any two builds that may give different results.</summary>
    public static string Build { get; } =
        $"{typeof(Operations).Module.ModuleVersionId:N}{typeof(BandStack).Module.ModuleVersionId:N}";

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
        using var inputs = new InputFiles(operation, request, host.Locate);
        IMessage summary;
        using (var run = new Run(operation, request, inputs, outputs, observer, host, cancellation))
        {
            run.Ignores.WarnOfUnused();
            summary = Dispatch(request, run);
            run.Begin("Finishing", until: 1);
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
        ClassifyRequest classify => ClassifyOperation.Execute(classify, run),
        TransitionsRequest transitions => TransitionsOperation.Execute(transitions, run),
        LandcoverChangeRequest landcover => LandcoverChangeOperation.Execute(landcover, run),
        AlignRequest align => AlignOperation.Execute(align, run),
        _ => throw new ArgumentException($"{request.Descriptor.Name} has no operation.", nameof(request)),
    };
}
