using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Decisions;

/// <summary>What a user gave as the threshold: the word of a rule, or a number.</summary>
/// <param name="known">What Youden's rule learns from.</param>
internal sealed class ThresholdRule(string text, KnownChange? known, Size scene, Run run)
{
    public double? Number => ParameterText.Number(text);

    public bool IsAutomatic => text == "auto";

    public bool UsesLabels => text == "youden";

    /// <summary>A cut for a sample by a rule that needs no labels: the automatic one, for any other text.</summary>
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

    /// <summary>A cut for each plane that a task gives, by a sample of the scene.</summary>
    public double[] Pick(ITileTask<BandStack> scores)
    {
        if (!UsesLabels)
        {
            return [.. SceneSample.Collect(scores, scene, run).Select(sample => Pick(text, sample))];
        }

        var labels = known ?? throw new InvalidInputException(
            Reasons.InvalidOption, "threshold youden needs a reference to learn from.", "threshold");
        var blocks = labels.Census.Tiling.Scattered().Where(labels.Census.Blocks.ContainsKey);
        float[][] sample = SceneSample.Collect(new WithLabels(scores, labels.Source), scene, run, blocks);
        int[] labelled =
        [
            .. Enumerable.Range(0, sample[0].Length).Where(item => labels.Coding.Decode(sample[0][item]) is not null),
        ];
        return [.. sample.Skip(1).Select(values =>
            RocCurve.Of(
                labelled.Select(item => values[item]),
                labelled.Select(item => labels.Coding.Decode(sample[0][item]) == 1))?.Youden.Threshold
            ?? throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"threshold youden needs both changed and unchanged ground in {labels.Source}."))];
    }

    /// <summary>The labels, and then the planes of another task, with nodata where either has it.</summary>
    private sealed record WithLabels(ITileTask<BandStack> Scores, RasterSource Labels) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            var all = new BandStack([.. reader.Read(Labels, window), .. Scores.Run(window, reader)]);
            Nodata.Share(all);
            return all;
        }
    }
}
