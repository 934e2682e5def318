using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>How a forest, mixed with a share of the untrained confidence, does on samples that it never saw.</summary>
/// <remarks>
/// <para>The method is our own, and its constants are those of <see cref="ForestTuning"/>.</para>
/// <code>
/// trust     = changed / (changed + HalfTrustPixels)
/// Share     = GreatestUntrainedShare (1 - trust), or 0 if that costs more F1 than GreatestMixingCost
/// score     = lerp(forest, untrained confidence, Share)
/// prior     = lerp(UntrustedThreshold, TrustedThreshold, trust)
/// Threshold = lerp(prior, the threshold of the best held-out F1, HeldOutWeight)
/// </code>
/// </remarks>
internal sealed record HeldOutTrial(float Share, float[] Scores, RocCurve Roc, double Threshold, double F1)
{
    /// <summary>Tries the forest alone and mixed, and gives the trial to go by.</summary>
    /// <param name="forest">The held-out score of each pixel of the sample.</param>
    /// <param name="labelled">How many pixels of each class the sample was drawn from.</param>
    /// <param name="canMix">Whether the sample's last feature is the untrained confidence.</param>
    public static HeldOutTrial Choose(
        float[] forest, LabelledSample sample, (long Same, long Changed) labelled, bool canMix, ForestTuning tuning)
    {
        double trust = labelled.Changed / (labelled.Changed + tuning.HalfTrustPixels);
        double odds = (double)labelled.Same / labelled.Changed;
        double prior = double.Lerp(tuning.UntrustedThreshold, tuning.TrustedThreshold, trust);
        var alone = Try(share: 0);
        var mixed = canMix ? Try((float)(1 - trust) * tuning.GreatestUntrainedShare) : alone;
        return alone.F1 > mixed.F1 + tuning.GreatestMixingCost ? alone : mixed;

        HeldOutTrial Try(float share)
        {
            float[] scores = new float[forest.Length];
            Arithmetic.Mix(forest, sample.Features[^1], share, scores);
            var roc = RocCurve.Of(scores, sample.Classes.Select(label => label == 1))!;

            // Where the classes are far apart, the best threshold is amid the gap and not at the least changed sample.
            float best = roc.BestF1(odds).Threshold;
            double between = (best + roc.Points.FirstOrDefault(point => point.Threshold < best).Threshold) / 2;
            double threshold = double.Lerp(prior, between, tuning.HeldOutWeight);
            double f1 = roc.Points.LastOrDefault(point => point.Threshold >= threshold).F1(odds);
            return new HeldOutTrial(share, scores, roc, threshold, f1);
        }
    }
}
