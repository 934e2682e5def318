using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Learning;

/// <summary>How a forest, mixed with a share of the untrained confidence, does on samples that it never saw.</summary>
internal sealed class HeldOutTrial
{
    /// <param name="sample">Its last feature is the untrained confidence, if the share is not 0.</param>
    /// <param name="odds">Unchanged labels for each changed one.</param>
    /// <param name="trust">From 0 to 1. A forest that saw little change scores new change low.</param>
    public HeldOutTrial(float[] forest, LabelledSample sample, float share, double odds, double trust)
    {
        (Share, Scores) = (share, new float[forest.Length]);
        Arithmetic.Mix(forest, sample.Features[^1], share, Scores);
        Roc = RocCurve.Of(Scores, sample.Classes.Select(label => label == 1))!;

        // Where the classes are far apart, the best cut is amid the gap and not at the least changed sample.
        float best = Roc.BestF1(odds).Threshold;
        double between = (best + Roc.Points.FirstOrDefault(point => point.Threshold < best).Threshold) / 2;
        Cut = double.Lerp(double.Lerp(0.3, 0.52, trust), between, 0.25);
        F1 = Roc.Points.LastOrDefault(point => point.Threshold >= Cut).F1(odds);
    }

    public float Share { get; }

    public float[] Scores { get; }

    public RocCurve Roc { get; }

    /// <summary>The cut of the best F1, drawn towards the usual one, as few changed places make it erratic.</summary>
    public double Cut { get; }

    public double F1 { get; }
}
