using ChangeGrpc.Imaging.Accuracy;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>A forest's threshold for a scene in which change is far rarer than among the samples.</summary>
/// <remarks>
/// People click as many changed places as unchanged ones, so samples say nothing of how much changed. But the highest
/// scores are nearly all change, which gives its share of the scene (Elkan and Noto 2008), and with that the F1 of
/// every threshold:
/// <code>
/// share = mapped(t) / hits(t), where the held-out hits are few
/// F1(t) = 2 share hits(t) / (share + share hits(t) + false alarms(t))
/// </code>
/// False alarms are what else is mapped, but no more than the samples of unchanged ground show.
/// </remarks>
internal static class SceneThreshold
{
    /// <summary>With fewer hits the estimate is noisy, and with more it counts false alarms.</summary>
    private const double FewHits = 0.4;

    /// <summary>The rate of false alarms that a few hundred samples may well not show.</summary>
    private const double UnseenAlarms = 0.003;

    /// <summary>
    /// The lowest threshold within this share of the best F1 is taken, which keeps clear outlines whole.
    /// </summary>
    private const double NearlyBest = 0.98;

    /// <param name="heldOut">Of the samples.</param>
    /// <param name="scene">A sample of the scene's scores.</param>
    public static double Pick(RocCurve heldOut, float[] scene)
    {
        Array.Sort(scene);
        double Mapped(RocPoint point)
        {
            int place = Array.BinarySearch(scene, point.Threshold);
            return 1 - (double)(place < 0 ? ~place : place) / scene.Length;
        }

        RocPoint[] points = [.. heldOut.Points.Where(point => point.Hits >= FewHits)];
        double share = Mapped(points[0]) / points[0].Hits;
        double F1(RocPoint point)
        {
            double hits = share * point.Hits;
            double alarms = Math.Clamp(Mapped(point) - hits, 0, point.FalseAlarms + UnseenAlarms);
            return 2 * hits / (share + hits + alarms);
        }

        double best = points.Max(F1);
        return share > 0 ? points.Last(point => F1(point) >= NearlyBest * best).Threshold : 0;
    }
}
