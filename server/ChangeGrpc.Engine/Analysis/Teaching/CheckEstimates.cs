using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>The true area of change and a map's accuracy, from answered checks.</summary>
/// <remarks>
/// A check keeps its stratum, so the map need not be the one that it was drawn from (Stehman 2014). Samples from
/// several maps are averaged by their sizes.
/// </remarks>
internal static class CheckEstimates
{
    /// <summary>Strata are measured on a lattice, and add up to the compared ground only as nearly as this.</summary>
    private const double Slack = 0.05;

    /// <param name="checks">Each with whether the map has it as changed.</param>
    /// <returns>Null unless some sample has an answer in each of its strata, and is of this ground.</returns>
    public static Verification? Of(IEnumerable<(Question Check, bool IsMapped)> checks, double validArea)
    {
        var judged = checks.Where(each => each.Check.IsJudged).ToArray();
        var samples = judged.GroupBy(each => each.Check.Sample)
            .Select(sample => sample.GroupBy(each => each.Check.Stratum).ToArray())
            .Where(
                strata => Math.Abs(strata.Sum(stratum => stratum.First().Check.StratumArea) / validArea - 1) < Slack)
            .ToArray();
        int count = samples.Sum(sample => sample.Sum(stratum => stratum.Count()));
        var strata = (
            from sample in samples
            let weight = validArea / sample.Sum(stratum => stratum.First().Check.StratumArea)
                * sample.Sum(stratum => stratum.Count()) / count
            from stratum in sample
            select (Area: weight * stratum.First().Check.StratumArea, Checks: stratum.ToArray())).ToArray();

        // A stratum in which the map never has a class can hide none of it.
        StratumCount[] Count(Func<bool, bool, bool> hits, bool? within = null) =>
        [
            .. from stratum in strata
               where within is null || stratum.Checks.Any(each => each.IsMapped == within)
               select new StratumCount(
                   stratum.Area,
                   stratum.Checks.Length,
                   stratum.Checks.Count(each => hits(each.IsMapped, each.Check.Answer == Answer.Yes))),
        ];
        Limits Ground(bool isMapped, bool isTrue) =>
            StratifiedTotal.Of(Count((mapped, yes) => mapped == isMapped && yes == isTrue, within: isMapped));
        var (truth, found) = (Count((_, yes) => yes), Ground(isMapped: true, isTrue: true));
        return count == 0 ? null : new Verification
        {
            Checks = count,
            Area = Describe(StratifiedTotal.Of(truth)),
            Overall = Describe(StratifiedTotal.Of(Count((mapped, yes) => mapped == yes)), validArea),
            Users = Describe(found.ShareBeside(Ground(isMapped: true, isTrue: false))),
            Producers = Describe(found.ShareBeside(Ground(isMapped: false, isTrue: true))),
            ChecksToHalve = StratifiedTotal.PointsToHalve(truth),
        };
    }

    private static Bounded? Describe(Limits? limits, double unit = 1) => limits is var (value, low, high)
        ? new Bounded { Value = value / unit, Low = low / unit, High = high / unit }
        : null;
}
