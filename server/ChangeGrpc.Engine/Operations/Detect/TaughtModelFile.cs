using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf.WellKnownTypes;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A model.json that answers taught: how the first map is made, and the lessons that follow it.</summary>
internal sealed class TaughtModelFile(TaughtModel model, string name)
{
    /// <summary>The options that make the first map.</summary>
    private static readonly string[] StartFields =
        ["find", "method", "surface", "textures", "texture_settings", "segment_size", "threshold", "network_settings"];

    /// <returns>Null if the request has no model, or one of a forest alone.</returns>
    public static TaughtModelFile? Read(DetectRequest request, Run run) =>
        request.Model is not null && run.Locate(request.Model) is var file && ModelFile.Taught(file) is { } model
            ? new TaughtModelFile(model, file.Name)
            : null;

    /// <summary>Saves a lesson with all that it started from.</summary>
    /// <param name="start">The request for the first map.</param>
    /// <param name="earlier">The model that the request applied, if it was taught too.</param>
    public static void Write(
        TaughtScore score, DetectRequest start, TaughtModelFile? earlier, ChangeNetwork? network, Run run)
    {
        var forest = start.Training is not null
            ? new DataFile(run.Outputs.PathOf(ModelFile.FileName), ModelFile.FileName, Trusted: true)
            : start.Model is null ? null : run.Locate(start.Model);
        var model = new TaughtModel
        {
            FormatVersion = network is null ? ModelFile.TaughtFormat : ModelFile.TaughtOnNetworkFormat,
            Operation = run.Operation.Name,
            Bands = { ModelFile.BandsOf(score.Features.Pair.Before) },
            Start = WithStart(new DetectRequest(), start),
            Forest = forest is null ? null : ModelFile.Parse(forest),
            Network = network?.Identity,
            Lessons = { earlier?.Lessons ?? [], StoredLesson.Describe(score) },
        };

        // The labels that Youden's rule needs stay behind.
        model.Start.Threshold = start.Threshold == "youden" && earlier is null
            ? $"{score.Features.First.Fitted:R}"
            : start.Threshold;
        ModelFile.Write(model, run);
    }

    private IEnumerable<ModelLesson> Lessons => model.Lessons;

    /// <summary>The request for the first map: the user's, with the model's method.</summary>
    public DetectRequest Start(DetectRequest request)
    {
        var operation = OperationDeclaration.Of(request);
        var chosen = operation.Parameters.FirstOrDefault(each => each.IsChosen(request)
            && StartFields.Except(["threshold"]).Append("training").Contains(each.Path.Split('.')[0]));
        if (chosen is not null)
        {
            throw Refusal($"has its own first map, so leave out {chosen.Name}");
        }

        var start = WithStart(request.Clone(), model.Start ?? new DetectRequest());
        (start.Model, start.Sensitivity) = (model.Forest is null ? null : request.Model, 0.5);
        try
        {
            return (DetectRequest)operation.Complete(start);
        }
        catch (InvalidInputException failure)
        {
            throw Refusal($"is damaged: its {failure.Message.TrimEnd('.')}");
        }
    }

    /// <summary>Refuses a pair with other bands than the model was taught on.</summary>
    public void Check(ImagePair pair) =>
        new ModelFile(new Model { Bands = { model.Bands } }, name).CheckBands([.. ModelFile.BandsOf(pair.Before)]);

    /// <summary>Refuses another network than the one whose map the model was taught on.</summary>
    public void Check(ChangeNetwork? network)
    {
        if (model.Network?.Sha256 != network?.Identity.Sha256)
        {
            throw Refusal(model.Network is not { } wanted ? "has its own first map, so leave out network"
                : $"was taught on the map of the network {NetworkFile.Quote(wanted.Name)}"
                    + (network is null ? ". Give that file as --network" : ", and --network is another one"));
        }
    }

    /// <summary>What the lessons make of the first map.</summary>
    public Decision Apply(ImagePair pair, Decision first, Run run) => model.Lessons.Count is > 0 and <= 100
        ? model.Lessons.Aggregate(
            first,
            (map, lesson) => StoredLesson.Apply(lesson, pair, map, run) ?? throw Refusal("is damaged in a lesson"))
        : throw Refusal("is damaged: it has no lessons, or too many");

    private static DetectRequest WithStart(DetectRequest target, DetectRequest source)
    {
        var mask = new FieldMask { Paths = { StartFields } };
        mask.Merge(
            source,
            target,
            new FieldMask.MergeOptions
            {
                ReplaceMessageFields = true,
                ReplaceRepeatedFields = true,
            });
        return target;
    }

    private InvalidInputException Refusal(string problem) => new ModelFile(new Model(), name).Refusal(problem);
}
