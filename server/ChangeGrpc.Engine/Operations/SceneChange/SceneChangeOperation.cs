using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>Multi-index scene change, after Wen, Huang, Zhang and Benediktsson (2016), figure 4.</summary>
internal static class SceneChangeOperation
{
    /// <summary>In metres.</summary>
    private const double CoarsestPixel = 3;

    private const long MostCells = 20_000_000;

    /// <summary>A rule splits any distances in two; under this they are a few stray pixels.</summary>
    private const double LeastThreshold = 0.02;

    private static readonly Stage Computing = new("Computing indices", 30);
    private static readonly Stage Finding = new("Finding primitives", 9);
    private static readonly Stage Comparing = new("Comparing blocks", 9);

    public static SceneChangeSummary Execute(SceneChangeRequest request, Run run)
    {
        run.Plan([.. PairSurvey.Stages, Computing, Finding, Comparing, Stage.Report]);
        var survey = PairSurvey.Prepare(request.Before, request.After, request.BandSettings, request.Preparation, run);
        var ground = new GroundArea(survey.Pair.Grid);
        var tiling = Check(request, new Tiling(ground.Grid.Bounds, request.Block));
        var reference = BlockReference.Open(request, survey.Pair.Before, run);
        IndexBands.Check(survey.Pair.Before, request.IndexSettings, run);
        double metres = IndexBands.PixelSize(survey.Pair.Before, ground, request.IndexSettings, run);
        if (metres > CoarsestPixel)
        {
            run.Warn(
                "COARSE_PIXELS",
                $"The pixels are {metres:0.#} m wide, but buildings show well only at about 2 m or finer. "
                + "Consider detect instead.");
        }

        run.Begin(Computing);
        var indices = IndexImages.Of(survey, metres, request.IndexSettings, run);
        var finder = PrimitiveFinder.Fit(indices, request.IndexSettings, run);

        run.Begin(Finding);
        var before = PrimitiveMap.Write(finder.Before, "primitives-before.tif", run);
        var after = PrimitiveMap.Write(finder.After, "primitives-after.tif", run);

        run.Begin(Comparing);
        var histograms = new BlockHistograms(
            before,
            after,
            indices.Factor,
            request.Block,
            request.Cells,
            tiling[0, 0].Size,
            Comparator(request, survey, run));
        var blocks = Measure(histograms, tiling, run);
        var curves = reference.Curves(blocks);
        var layers = new BlockLayers(blocks, Threshold(request.Threshold, blocks, curves), ground, request.Block);
        var histogram = layers.Write(run);
        var assessment = reference.Assess(blocks, layers.Threshold);
        var summary = Summarize(layers, curves);
        (summary.Fit, summary.Prepared, summary.Accuracy) =
            (finder.Describe(), survey.Describe(), assessment?.Accuracy);

        run.Begin(Stage.Report);
        new SceneReport(survey, before, after, indices.Factor, layers, run).Write(summary, histogram, assessment);
        return summary;
    }

    private static Tiling Check(SceneChangeRequest request, Tiling blocks)
    {
        if (request.Cells > request.Block)
        {
            throw new InvalidInputException(Reasons.InvalidOption, "cells must not be more than block.", "cells");
        }

        if (request.Threshold == "roc" && (request.Reference ?? request.TypeReference) is null)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, "threshold roc needs a reference to learn from.", "threshold");
        }

        return blocks.Count * request.Cells * request.Cells <= MostCells ? blocks : throw new InvalidInputException(
            Reasons.LimitExceeded,
            $"That gives this scene more than {MostCells:N0} cells. Choose a larger block.",
            "block");
    }

    private static Comparator? Comparator(SceneChangeRequest request, PairSurvey survey, Run run)
    {
        if (request.Comparator.Count == 0)
        {
            run.Ignores.Because("comparator names no texture", "texture_settings");
            return null;
        }

        var scene = survey.Pair.Grid.Size;
        var unfitted =
            new Comparator(
                survey,
                new TextureCatalog(request.TextureSettings, survey.Grey, scene)
                    .Create(request.Comparator, survey.BandCount, run),
                []);
        return unfitted with
        {
            Scales = [.. SceneSample.Collect(unfitted, scene, run).Select(values => GreyScale.Fit(values))],
        };
    }

    private static List<MeasuredBlock> Measure(BlockHistograms histograms, Tiling tiling, Run run)
    {
        List<MeasuredBlock> blocks = [];
        foreach (var (index, block) in run.Map(histograms, tiling.RowByRow()).Index())
        {
            run.Advance((index + 1.0) / tiling.Count);
            if (block is not null)
            {
                run.Publish(block.Message);
                blocks.Add(block);
            }
        }

        return blocks.Count > 0
            ? blocks
            : throw new InvalidInputException(
                Reasons.NoData, "No block has data at both dates on a quarter of its ground. Choose a smaller block.");
    }

    private static double Threshold(
        string rule, List<MeasuredBlock> blocks, List<(string Type, RocCurve Curve)> curves) =>
        ParameterText.Number(rule)
        ?? (rule != "roc" ? Math.Max(
            LeastThreshold, ThresholdRule.Pick(rule, [.. blocks.Select(block => (float)block.Message.Distance)]))
            : curves is [("all", var curve), ..] ? curve.Youden.Threshold
            : throw new InvalidInputException(
                Reasons.UnsuitableData, "threshold roc needs both changed and unchanged blocks in the reference."));

    private static SceneChangeSummary Summarize(BlockLayers layers, List<(string Type, RocCurve Curve)> curves)
    {
        int changed = layers.Changed.Count();
        TypeArea[] types =
        [
            .. layers.Changed.GroupBy(block => block.Type)
            .Select(same => new TypeArea { Type = same.Key, Area = same.Sum(layers.Area) })
            .OrderByDescending(type => type.Area),
        ];
        string all = Words.Count(layers.Blocks.Count, "block");
        return new SceneChangeSummary
        {
            Headline = changed == 0
                ? $"No change was found in {all}."
                : $"{changed:N0} of {all} changed, most in {types[0].Type.Replace("+", "and")}.",
            Grid = layers.Ground.Describe(),
            Blocks = layers.Blocks.Count,
            ChangedBlocks = changed,
            Threshold = layers.Threshold,
            ByType = { types },
            Roc = { curves.Select(Describe) },
        };
    }

    private static RocFigures Describe((string Type, RocCurve Curve) roc) => new()
    {
        Type = roc.Type,
        Auc = roc.Curve.Area,
        Youden = roc.Curve.Youden.Hits - roc.Curve.Youden.FalseAlarms,
        Threshold = roc.Curve.Youden.Threshold,
    };
}
