using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Operations.Detect;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace Refit;

/// <summary>A pair as <c>detect</c> prepares it by default, with its reference in memory.</summary>
internal sealed class LabelledPair : IDisposable
{
    private const string Before = "before.tif", After = "after.tif", Reference = "reference.tif";

    private readonly OutputFolder scratch;
    private readonly InputFiles inputs;
    private readonly FirstDetection detection;

    /// <param name="isJudged">Whether it is prepared as for a review.</param>
    /// <exception cref="InvalidInputException">The engine refuses one of the files.</exception>
    public LabelledPair(string group, string folder, bool isJudged = false)
    {
        InputFile Named(string name) => new() { Path = Path.Combine(folder, name) };
        var request = new DetectRequest { Before = Named(Before), After = Named(After), Reference = Named(Reference) };
        var operation = OperationDeclaration.Of(request);
        (Group, Request) = (group, (DetectRequest)operation.Complete(request));

        // Nothing is committed, so this folder is never made.
        scratch = new OutputFolder(Path.Combine(Path.GetTempPath(), $"refit-{Guid.NewGuid():N}"), Request, false);
        inputs = new InputFiles(operation, Request, null, areRecorded: false);
        Run = new Run(operation, Request, inputs, scratch, _ => { }, new RunHost(), TileTasks.Codec, default);
        detection = new FirstDetection(Request, Run);
        Run.Plan(detection.Stages);
        try
        {
            Survey = detection.Prepare(isJudged);
            Truth = Read(Open(Request.Reference));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Group { get; }

    public DetectRequest Request { get; }

    public Run Run { get; }

    /// <summary>For reading whole scenes, outside the run's tiles.</summary>
    public TileContext Context { get; } = new();

    public PairSurvey Survey { get; }

    /// <summary>The reference, in the codes of a <see cref="ChangeMask"/>.</summary>
    public Plane<byte> Truth { get; }

    public Rectangle Scene => Survey.Pair.Grid.Bounds;

    /// <summary>The map that the default gives.</summary>
    public Decision First => Fitted.Decision;

    private FittedMethod Fitted => field ??= detection.Fit(Survey, reference: null);

    public Teacher Teacher(GroundArea ground) => detection.Teacher(Survey, Fitted, ground);

    /// <summary>Every pair under a folder, at any depth. Its group is the first folder on the way to it.</summary>
    public static List<(string Group, string Folder)> Find(string root) =>
    [
        .. from reference in Directory.EnumerateFiles(root, Reference, SearchOption.AllDirectories)
               .Order(StringComparer.Ordinal)
           let folder = Path.GetDirectoryName(reference)!
           where File.Exists(Path.Combine(folder, Before)) && File.Exists(Path.Combine(folder, After))
           select (Path.GetRelativePath(root, folder).Split(Path.DirectorySeparatorChar)[0], folder),
    ];

    /// <summary>Some labels as the training data of a run, which only a file can be.</summary>
    public KnownChange AsTraining(Plane<byte> labels)
    {
        string path = scratch.ScratchPath(".tif");
        var layout = OutputRasters.Map(Run, Survey.Pair.Grid, PixelType.Unsigned8, "change", ChangeMask.NoData);
        using (var writer = new RasterWriter<byte>(path, layout, ChangeMask.NoData, Shrinking.Pick))
        {
            writer.Write(labels);
            writer.Finish();
        }

        return Open(new InputFile { Path = path, Name = "the training labels" });
    }

    public void Dispose()
    {
        Context.Dispose();
        Run.Dispose();
        inputs.Dispose();
        scratch.Dispose();
    }

    private KnownChange Open(InputFile labels) =>
        KnownChange.Open(labels, "", UnnamedFeatures.HaveClasses, Survey.Pair.Before, Run)!;

    private Plane<byte> Read(KnownChange known)
    {
        using var values = Context.ReadPlane(known.Source, Scene);
        var codes = new Plane<byte>(Scene);
        for (int at = 0; at < codes.Span.Length; at++)
        {
            codes.Span[at] = (byte)(known.Coding.Decode(values.Span[at]) ?? ChangeMask.NoData);
        }

        return codes;
    }
}
