using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.V1;

namespace Refit;

/// <summary>Scores the default on each group, with all its constants chosen together on the other groups.</summary>
/// <remarks>
/// The choice of a method and each of the three methods have tunings that are drawn at random. The best of each part
/// is picked in turn, until none changes. The present values are not among the draws, as every group shaped them.
/// </remarks>
internal sealed class DefaultStudy
{
    /// <summary>A tuning of a method costs a map of each pair; one of the choice costs nothing.</summary>
    private const int MethodDraws = 24, ChoiceDraws = 200;

    /// <summary>The parts after the choice, which is part 0.</summary>
    private static readonly Method[] Methods = [Method.Steady, Method.Color, Method.Ratio];

    private readonly ChoiceTuning[] choices = Constants.Draw<ChoiceTuning>(ChoiceDraws);
    private readonly SteadyTuning[] steadies = Constants.Draw<SteadyTuning>(MethodDraws);
    private readonly ColorTuning[] colors = Constants.Draw<ColorTuning>(MethodDraws);
    private readonly RatioTuning[] ratios = Constants.Draw<RatioTuning>(MethodDraws);
    private readonly List<Trials> pairs = [];

    private object[][] Parts => [choices, steadies, colors, ratios];

    public void Add(LabelledPair pair)
    {
        var choice = new MethodChoice(pair.Survey, pair.Run);
        Method[] chosen = [.. choices.Select(choice.Choose)];
        Tally[] Maps(Method method) =>
            [.. Enumerable.Range(0, MethodDraws + 1).Select(draw => Map(pair, method, draw))];
        pairs.Add(new Trials(pair.Group, chosen, chosen.Distinct().ToDictionary(method => method, Maps)));
    }

    public void Print(TextWriter output)
    {
        Trials[][] groups = [.. pairs.GroupBy(pair => pair.Group).Select(group => group.ToArray())];
        int[] present = new int[Parts.Length], refitted = Best(groups);
        double[][] rows =
        [
            .. groups.Select(own => (double[])
                [F1(own, present), F1(own, refitted), F1(own, Best([.. groups.Where(other => other != own)]))]),
        ];
        void Row(string name, double[] f1) =>
            output.WriteLine($"{name,-32}{f1[0],10:0.000}{f1[1],10:0.000}{f1[2],10:0.000}");

        output.WriteLine($"{"F1 of the group",-32}{"present",10}{"refitted",10}{"left-out",10}");
        foreach (var (group, row) in groups.Zip(rows))
        {
            Row(group[0].Group, row);
        }

        Row("mean", [.. Enumerable.Range(0, 3).Select(column => rows.Average(row => row[column]))]);
        output.WriteLine($"\n{"constant",-32}{"present",10}{"refitted",10}");
        void Values<TTuning>(TTuning[] tunings, int part)
            where TTuning : class => Array.ForEach(Constants.Of<TTuning>(), constant => output.WriteLine(
                $"{$"{typeof(TTuning).Name}.{constant.Name}",-32}{Constants.Value(constant, tunings[0]),10:0.###}"
                + $"{Constants.Value(constant, tunings[refitted[part]]),10:0.###}"));
        Values(choices, 0);
        Values(steadies, 1);
        Values(colors, 2);
        Values(ratios, 3);
    }

    /// <param name="draws">For each part.</param>
    private static double F1(Trials[] group, int[] draws) => group.Aggregate(default(Tally), (pooled, pair) =>
    {
        var method = pair.Chosen[draws[0]];
        return pooled + pair.Tallies[method][draws[1 + Array.IndexOf(Methods, method)]];
    }).F1;

    private int[] Best(Trials[][] groups)
    {
        int[] draws = [.. Parts.Select(_ => 1)], before = [];
        while (!draws.SequenceEqual(before))
        {
            before = [.. draws];
            foreach (int part in Enumerable.Range(0, Parts.Length).Reverse())
            {
                // The draw so far comes first, so it stays unless another is better.
                draws[part] = Enumerable.Range(1, Parts[part].Length - 1).Prepend(draws[part])
                    .MaxBy(draw => groups.Sum(group => F1(group, [.. draws[..part], draw, .. draws[(part + 1)..]])));
            }
        }

        return draws;
    }

    private Tally Map(LabelledPair pair, Method method, int draw)
    {
        var (survey, run) = (pair.Survey, pair.Run);
        var decision = method switch
        {
            Method.Steady when StructureScore.FitSteady(survey, steadies[draw], run) is var score =>
                new Decision(score, score.Scale.Threshold),
            Method.Color when ColorScore.Fit(survey, rescales: true, colors[draw], run) is var score =>
                new Decision(score, score.Threshold),
            Method.Ratio when RatioScore.Fit(survey.Pair, rescales: true, ratios[draw], run) is var score =>
                new Decision(score, score.Threshold),
            _ => throw new ArgumentOutOfRangeException(nameof(method)),
        };
        using var scored = decision.Score.Score(pair.Scene, pair.Context);
        return Tally.Of(scored.Intensity, decision.Threshold, pair.Truth);
    }

    /// <param name="Chosen">The method for each draw of the choice.</param>
    /// <param name="Tallies">For each of those methods, the result of each of its draws.</param>
    private sealed record Trials(string Group, Method[] Chosen, Dictionary<Method, Tally[]> Tallies);
}
