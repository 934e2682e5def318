using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>What is known of blocks: whether each changed, and in which primitives.</summary>
internal sealed class BlockReference(KnownChange? change, LabelSource? types, Run run)
{
    /// <summary>A block has what this share of its labelled ground has.</summary>
    private const double Enough = 0.1;

    private static readonly (string Name, int Primitive, int Flag)[] Kinds =
        [("building", Primitive.Building, 1), ("vegetation", Primitive.Vegetation, 2), ("water", Primitive.Water, 4)];

    public static BlockReference Open(SceneChangeRequest request, RasterSource image, Run run)
    {
        var types = request.TypeReference is null
            ? null
            : LabelSource.Open(
                run.Locate(request.TypeReference), request.ReferenceField, UnnamedFeatures.HaveClasses, image, run);
        if (types is { Names.Count: 0 } && LabelCensus.Take(types, run).Totals.Keys.Any(code => code is < 0 or > 7))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{types.Codes} must hold sums of 1, 2 and 4, which run from 0 to 7.",
                "type_reference");
        }

        var change = KnownChange.Open(
            request.Reference, request.ReferenceField, UnnamedFeatures.MarkChange, image, run);
        LabelSource.WarnOfIgnoredField("reference_field", run, change?.Census.Labels, types);
        return new BlockReference(change, types, run);
    }

    /// <summary>
    /// The ROC curves of the distance and of each type's amount, of those that the references allow.
    /// </summary>
    public List<(string Type, RocCurve Curve)> Curves(IReadOnlyList<MeasuredBlock> blocks)
    {
        List<(string, RocCurve?)> curves = [("all", Curve(Changed(blocks), block => block.Message.Distance))];
        if (types is not null)
        {
            curves.AddRange(
                Kinds.Select(
                    kind =>
                        (
                            kind.Name,
                            Curve(
                                Truth(blocks, types.Codes, code => Has(code, kind)),
                                block => block.Changes[kind.Primitive].Amount))));
        }

        return [.. curves.Where(curve => curve.Item2 is not null).Select(curve => (curve.Item1, curve.Item2!))];
    }

    /// <summary>The blocks' accuracy at a threshold; null without a reference.</summary>
    public Assessment? Assess(IReadOnlyList<MeasuredBlock> blocks, double threshold)
    {
        var truth = Changed(blocks);
        var matrix = new ErrorMatrix();
        foreach (var known in truth)
        {
            matrix.Add((float)known.Block.Message.Distance >= (float)threshold ? 1 : 0, known.Has ? 1 : 0, 1);
        }

        var curve = Curve(truth, block => block.Message.Distance);
        return (change?.Source ?? types?.Codes) is { } source
            ? Assessment.Of(matrix, isChange: true, curve, source.File.Name) with { Item = "block" }
            : null;
    }

    private List<(MeasuredBlock Block, bool Has)> Changed(IReadOnlyList<MeasuredBlock> blocks) =>
        change is not null ? Truth(
            blocks, change.Source, code => change.Coding.Decode(code) is { } label ? label == 1 : null)
        : types is not null ? Truth(blocks, types.Codes, code => Kinds.Any(kind => Has(code, kind)))
        : [];

    private bool Has(int code, (string Name, int Primitive, int Flag) kind) =>
        types!.Names.TryGetValue(code, out string? name)
            ? name.Contains(kind.Name, StringComparison.OrdinalIgnoreCase)
            : (code & kind.Flag) != 0;

    /// <param name="has">Whether a code counts; null if it is unlabelled.</param>
    private List<(MeasuredBlock Block, bool Has)> Truth(
        IReadOnlyList<MeasuredBlock> blocks, RasterSource labels, Func<int, bool?> has) =>
    [
        .. from block in blocks.Zip(run.Map(new CrossTabulation(labels, labels), blocks.Select(block => block.Window)))
           let labelled = block.Second.Where(count => has(count.Key.True) is not null).Sum(count => count.Value)
           where labelled > 0
           select (block.First, block.Second.Where(count => has(count.Key.True) == true)
               .Sum(count => count.Value) >= Enough * labelled),
    ];

    private static RocCurve? Curve(List<(MeasuredBlock Block, bool Has)> truth, Func<MeasuredBlock, double> score) =>
        RocCurve.Of(truth.Select(known => (float)score(known.Block)), truth.Select(known => known.Has));
}
