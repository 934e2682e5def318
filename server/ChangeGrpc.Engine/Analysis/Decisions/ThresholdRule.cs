using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>What a user gave as the threshold: the word of a rule, or a number.</summary>
/// <param name="known">What Youden's rule learns from.</param>
internal sealed class ThresholdRule(string text, KnownChange? known, Size scene, Run run)
{
    /// <summary>
    /// In standard deviations of the scene. Less than this is rounding, even between two perfect images.
    /// </summary>
    public const double Least = 0.1;

    public static Stage Choosing { get; } = new("Choosing thresholds", 6);

    public double? Number => ParameterText.Number(text);

    public bool IsAutomatic => text == "auto";

    public bool UsesLabels => text == "youden";

    /// <summary>A threshold for a sample by a rule that needs no labels: the automatic one, for other text.</summary>
    public static double Pick(string rule, float[] sample)
    {
        var quantiles = new Quantiles(Array.ConvertAll(sample, value => Math.Max(0, value)));
        return rule switch
        {
            "otsu" => Otsu.Threshold(quantiles),
            "kittler" => KittlerIllingworth.Threshold(quantiles),
            "mce" => MinimumCrossEntropy.Threshold(quantiles),
            _ => AutomaticThreshold.Threshold(quantiles),
        };
    }

    /// <param name="automatic">The score's own threshold, if it has one, for when the user named no rule.</param>
    public Decision Decide(IChangeScore score, double? automatic = null) =>
        new(score, Number ?? (IsAutomatic ? automatic : null) ?? Math.Max(Least, Pick(score)));

    /// <summary>A threshold for a score, by a sample of the scene.</summary>
    public double Pick(IChangeScore score) => PickEach(score).Single();

    /// <summary>The same for each plane that a task gives.</summary>
    public double[] PickEach(ITileTask<BandStack> scores)
    {
        if (!UsesLabels)
        {
            return [.. SceneSample.Collect(scores, scene, run).Select(sample => Pick(text, sample))];
        }

        var labels = known ?? throw new InvalidInputException(
            Reasons.InvalidOption, "threshold youden needs a reference to learn from.", "threshold");
        var blocks = labels.Census.Tiling.Scattered().Where(labels.Census.Blocks.ContainsKey);
        float[][] sample = SceneSample.Collect(new WithLabels(scores, labels.Source), scene, run, blocks);
        int?[] truth = Array.ConvertAll(sample.First(), labels.Coding.Decode);
        int[] labelled = [.. Enumerable.Range(0, truth.Length).Where(item => truth[item] is not null)];
        return [.. sample.Skip(1).Select(values =>
            RocCurve.Of(
                labelled.Select(item => values[item]),
                labelled.Select(item => truth[item] == 1))?.Youden.Threshold
            ?? throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"threshold youden needs both changed and unchanged ground in {labels.Source}."))];
    }

    /// <summary>The labels, and then the planes of another task, with nodata where either has it.</summary>
    private sealed record WithLabels(ITileTask<BandStack> Scores, RasterSource Labels) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            var all = new BandStack([.. context.Read(Labels, window), .. Scores.Run(window, context)]);
            Nodata.Share(all);
            return all;
        }
    }
}
