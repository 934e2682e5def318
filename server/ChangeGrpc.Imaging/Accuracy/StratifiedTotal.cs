using MathNet.Numerics.Distributions;

namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>The ground that has some property, from a stratified random sample that may be small.</summary>
/// <remarks>
/// The estimate is that of <see cref="StratifiedEstimates"/>, and so is the interval of a large sample. But the usual
/// formula takes a stratum with no hit to be certain, and change that a map missed is rare and easily not hit. So each
/// stratum has its Jeffreys interval (Brown, Cai and DasGupta 2001), and the distances to those limits are added in
/// squares (Zou and Donner 2008).
/// </remarks>
public static class StratifiedTotal
{
    private const double Tail = 0.025;

    public static Limits Of(IEnumerable<StratumCount> strata)
    {
        (double total, double below, double above) = (0, 0, 0);
        foreach (var (area, points, hits) in strata)
        {
            double Limit(double share) => Beta.InvCDF(hits + 0.5, points - hits + 0.5, share);
            total += area * hits / points;
            below += hits > 0 ? Math.Pow(area * (hits / points - Limit(Tail)), 2) : 0;
            above += hits < points ? Math.Pow(area * (Limit(1 - Tail) - hits / points), 2) : 0;
        }

        return new Limits(total, total - Math.Sqrt(below), total + Math.Sqrt(above));
    }

    /// <summary>How many more points would halve the interval, if they were spread and turned out as these.</summary>
    public static int PointsToHalve(IReadOnlyList<StratumCount> strata)
    {
        double wanted = Of(strata).Width / 2;
        double Width(double times) =>
            Of(strata.Select(each => each with { Points = times * each.Points, Hits = times * each.Hits })).Width;
        (double few, double enough) = (1, 16);
        for (int halving = 0; halving < 12; halving++)
        {
            double middle = (few + enough) / 2;
            (few, enough) = Width(middle) > wanted ? (middle, enough) : (few, middle);
        }

        return (int)Math.Ceiling((enough - 1) * strata.Sum(each => each.Points));
    }
}
