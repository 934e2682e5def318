using System.Reflection;

namespace Refit;

/// <summary>Tries other values for each constant of a tuning, one constant at a time, and finds the best.</summary>
/// <remarks>
/// F1 is pooled over a group's pairs and averaged over the groups, so that a group of many pairs does not decide
/// alone. For the left-out F1, each group is scored with the value that is best for all the others. Only that tells
/// whether a refitted value would help on new ground.
/// </remarks>
/// <typeparam name="TTuning">A record whose properties are the constants, with their present values.</typeparam>
internal sealed class Sweep<TTuning>
    where TTuning : class, new()
{
    /// <summary>The nearest come first, and the first of equally good values is taken.</summary>
    private static readonly double[] Factors = [0.9, 1.1, 0.8, 1.25, 0.67, 1.5, 0.5, 2];

    private readonly TTuning present = new();
    private readonly Candidate[] candidates;
    private readonly Dictionary<(string Group, string Design), Tally[]> tallies = [];

    public Sweep() => candidates =
    [
        new Candidate(null, present),
        .. from constant in Constants.Of<TTuning>()
           from factor in Factors
           let value = Constants.Scaled(constant, present, factor)
           where value is not null
           select new Candidate(constant, With(constant, value)),
    ];

    /// <summary>Scores every candidate on one pair.</summary>
    /// <param name="design">How the pair was used. A group's F1 is the mean over its designs.</param>
    public void Add(string group, Func<TTuning, Tally> score, string design = "")
    {
        tallies.TryAdd((group, design), new Tally[candidates.Length]);
        var pooled = tallies[(group, design)];
        Parallel.For(0, candidates.Length, index => pooled[index] += score(candidates[index].Tuning));
    }

    public void Print(TextWriter output)
    {
        // For each group, the F1 of each candidate.
        double[][] groups =
        [
            .. from entry in tallies
               group entry.Value by entry.Key.Group into designs
               select candidates.Select((_, index) => designs.Average(pooled => pooled[index].F1)).ToArray(),
        ];
        if (groups.Length < 2)
        {
            output.WriteLine($"{typeof(TTuning).Name}: fewer than two groups have labels enough.\n");
            return;
        }

        output.WriteLine(
            $"{typeof(TTuning).Name}: F1 {groups.Average(f1 => f1[0]):0.000} at present, over {groups.Length} groups");
        output.WriteLine($"{"constant",-26}{"present",10}{"refitted",10}{"F1",8}{"left-out F1",13}");
        foreach (var constant in Constants.Of<TTuning>())
        {
            int Best(IEnumerable<double[]> among) => Enumerable.Range(0, candidates.Length)
                .Where(index => index == 0 || candidates[index].Varied == constant)
                .MaxBy(index => among.Sum(f1 => f1[index]));

            int best = Best(groups);
            double leftOut = groups.Average(own => own[Best(groups.Where(other => other != own))]);
            output.WriteLine(
                $"{constant.Name,-26}{Constants.Value(constant, present),10:0.####}"
                + $"{Constants.Value(constant, candidates[best].Tuning),10:0.####}"
                + $"{groups.Average(f1 => f1[best]),8:0.000}{leftOut,13:0.000}");
        }

        output.WriteLine();
    }

    private static TTuning With(PropertyInfo constant, object value)
    {
        var tuning = new TTuning();
        constant.SetValue(tuning, value);
        return tuning;
    }

    /// <param name="Varied">The one constant that is not at its present value, if any.</param>
    private sealed record Candidate(PropertyInfo? Varied, TTuning Tuning);
}
