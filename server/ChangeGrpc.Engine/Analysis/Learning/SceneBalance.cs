using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>Brings picked samples nearer the scene's proportions, by adding unlabelled ground as unchanged.</summary>
/// <remarks>
/// People click as many changed places as unchanged ones, so a forest thinks change common, and has seen too little
/// of the ground that only looks changed. Where change is rare, ground drawn at random is nearly all unchanged, and
/// mends both. How rare it is follows from the highest scores of a first forest, which are nearly all change (Elkan
/// and Noto 2008):
/// <code>
/// Share = (unlabelled ground over t) / (held-out changed samples over t), where the latter are few
/// added = Mislabelled × changed samples / Share
/// </code>
/// </remarks>
/// <param name="Ground">Unlabelled pixels from all over the scene.</param>
/// <param name="Share">Of the scene that changed. It errs on the high side.</param>
/// <param name="IsRare">Whether adding ground pays. Where much changed, it only blurs what the samples teach.</param>
internal sealed record SceneBalance(LabelledSample Ground, double Share, bool IsRare)
{
    /// <summary>With fewer hits the estimate is noisy, and with more it counts false alarms.</summary>
    private const double FewHits = 0.4;

    /// <summary>Change is rare under this share without the held-out false alarms, and twice it with them.</summary>
    private const double Rare = 0.1;

    /// <summary>How many changed pixels may be added as unchanged, for each changed sample.</summary>
    private const double Mislabelled = 0.3;

    /// <summary>The most pixels that are added for each changed sample.</summary>
    private const int MostPerChanged = 15;

    /// <summary>Fewer pixels cannot show a share of a hundredth.</summary>
    private const int FewestDrawn = 2000;

    /// <summary>The area of false alarms that is borne, as a share of the changed area.</summary>
    private const double BorneAlarms = 0.1;

    /// <summary>How many unlabelled pixels to draw for a sample.</summary>
    public static int Wanted(LabelledSample sample, int quota) =>
        Math.Max(Math.Min(MostPerChanged * Changed(sample), quota), FewestDrawn);

    /// <param name="trained">On the samples alone.</param>
    /// <param name="trial">Of that forest.</param>
    public static SceneBalance Estimate(LabelledSample ground, CrossValidatedForest trained, HeldOutTrial trial)
    {
        using var planes = new BandStack(ground.Features.Select(values => Plane.Of<float>(values)));
        Plane<byte>[] levels = [.. trained.Scales.Zip(planes, (scale, plane) => scale.Bytes(plane))];
        using var scores = trained.Forests[0].Score(levels);
        Arithmetic.Mix(scores.Span, ground.Features[^1], trial.Share, scores.Span);
        var high = High(trial.Roc);
        double mapped = scores.Span.ToArray().Average(score => score >= high.Threshold ? 1 : 0);
        double share = Math.Min(mapped / high.Hits, 1);
        return new SceneBalance(
            ground, share, share < 2 * Rare && mapped - high.FalseAlarms < Rare * (high.Hits - high.FalseAlarms));
    }

    /// <summary>A sample, and after it as much of the ground as the share of change allows.</summary>
    public LabelledSample AddTo(LabelledSample sample)
    {
        int count = Ground.Classes.Length;
        int added = (int)Math.Min(count, Changed(sample) * Math.Min(MostPerChanged, Mislabelled / Share));
        T[] Joined<T>(T[] labelled, T[] drawn) =>
            [.. labelled, .. Enumerable.Range(0, added).Select(item => drawn[(long)item * count / added])];
        return new LabelledSample(
            [.. sample.Features.Zip(Ground.Features, Joined)],
            Joined(sample.Classes, Ground.Classes),
            Joined(sample.Places, Ground.Places),
            sample.Weights);
    }

    /// <summary>Moves a threshold towards the lowest at which the scene would have few false alarms.</summary>
    /// <remarks>It goes only half-way, since that one rests on the highest few of the unchanged samples.</remarks>
    /// <param name="heldOut">Of the labelled samples alone.</param>
    public double Adjust(double threshold, RocCurve heldOut)
    {
        float borne = heldOut.Points.First(point => point.FalseAlarms > BorneAlarms * Share).Threshold;
        return (threshold + Math.Min(borne, High(heldOut).Threshold)) / 2;
    }

    private static RocPoint High(RocCurve curve) => curve.Points.First(point => point.Hits >= FewHits);

    private static int Changed(LabelledSample sample) => sample.Classes.AsSpan().Count(1);
}
