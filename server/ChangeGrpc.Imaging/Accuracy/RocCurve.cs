using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>The receiver operating characteristic of a score (Fawcett 2006), from (0, 0) to (1, 1).</summary>
/// <remarks>
/// At each threshold, hits are <c>TP / (TP + FN)</c> and false alarms are <c>FP / (FP + TN)</c>.
/// </remarks>
public sealed record RocCurve(IReadOnlyList<RocPoint> Points)
{
    /// <summary>The chance that a changed pixel outscores an unchanged one, with ties counting half.</summary>
    public double Area =>
        Points.Zip(Points.Skip(1), (from, to) => (to.FalseAlarms - from.FalseAlarms) * (from.Hits + to.Hits) / 2)
            .Sum();

    /// <summary>The point at which the index of Youden (1950), hits less false alarms, is greatest.</summary>
    public RocPoint Youden => Points.Skip(1).MaxBy(point => point.Hits - point.FalseAlarms);

    /// <summary>
    /// The point at which F1 is greatest, given how many unchanged pixels there are for each changed one.
    /// </summary>
    public RocPoint BestF1(double odds) => Points.Skip(1).MaxBy(point => point.F1(odds));

    /// <summary>The curve of some scores, given which of them are of changed pixels.</summary>
    public static RocCurve? Of(IEnumerable<float> scores, IEnumerable<bool> changed)
    {
        var (positives, negatives) = (new ScoreHistogram(), new ScoreHistogram());
        foreach (var (score, isChanged) in scores.Zip(changed))
        {
            (isChanged ? positives : negatives).Add(score);
        }

        return Of(positives, negatives);
    }

    /// <summary>The curve of the scores of changed and unchanged pixels; null unless there are some of each.</summary>
    public static RocCurve? Of(ScoreHistogram changed, ScoreHistogram unchanged)
    {
        (double positives, double negatives) = (changed.Total, unchanged.Total);
        if (positives == 0 || negatives == 0)
        {
            return null;
        }

        List<RocPoint> points = [new(0, 0, float.PositiveInfinity)];
        (long hits, long falseAlarms) = (0, 0);
        for (int bin = ScoreHistogram.Bins - 1; bin >= 0; bin--)
        {
            if (changed.Counts[bin] + unchanged.Counts[bin] > 0)
            {
                hits += changed.Counts[bin];
                falseAlarms += unchanged.Counts[bin];
                points.Add(new RocPoint(falseAlarms / negatives, hits / positives, ScoreHistogram.Floor(bin)));
            }
        }

        return new RocCurve(points);
    }
}
