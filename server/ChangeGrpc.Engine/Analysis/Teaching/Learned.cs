using ChangeGrpc.Imaging.Teaching;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>What some answers teach.</summary>
internal sealed class Learned
{
    /// <summary>Learning takes time by the cube of this.</summary>
    public const int MostExamples = 500;

    /// <summary>An answer that the others make less likely than this is asked again.</summary>
    private const double Doubtful = 0.2;

    private readonly (AnsweredPlace Place, float[] Features)[] examples;

    /// <param name="trust">The probability that the first map is about right.</param>
    public Learned(IReadOnlyList<AnsweredPlace> places, double trust)
    {
        Places = places;
        (AnsweredPlace Place, float[] Features)[] all =
        [
            .. from place in places
               where place.Balance != 0
               from features in place.Examples
               select (place, features),
        ];
        IsThinned = all.Length > MostExamples;
        examples = IsThinned
            ? [.. Enumerable.Range(0, MostExamples).Select(kept => all[(int)((long)kept * all.Length / MostExamples)])]
            : all;
        Posterior = Posterior.Fit(
            [.. examples.Select(each => each.Features)], [.. examples.Select(each => each.Place.Judgement)], trust);
    }

    public IReadOnlyList<AnsweredPlace> Places { get; }

    public Posterior Posterior { get; }

    /// <summary>Whether no answer tells anything, so that the first map stands.</summary>
    public bool IsEmpty => examples.Length == 0;

    /// <summary>Whether there were too many examples to learn from them all.</summary>
    public bool IsThinned { get; }

    /// <summary>The user's answers, in their order: a later one overrules an earlier where they overlap.</summary>
    public Verdict[] Verdicts =>
        [.. Places.Where(place => place.Balance != 0)
            .Select(place => place.Ground with { IsYes = place.Balance > 0 })];

    /// <summary>The questions that were answered once and at odds with the rest, from the least likely.</summary>
    public IEnumerable<Question> Doubted =>
        from each in examples.Zip(Posterior.Likelihoods, (example, likelihood) => (example.Place, likelihood))
        where each is { likelihood: < Doubtful, Place.Answers: [{ Purpose: Purpose.Question }] }
        orderby each.likelihood
        select each.Place.Answers[0];

    public V1.Teaching Describe()
    {
        int Count(Answer answer) => Places.Sum(place => place.Answers.Count(each => each.Answer == answer));
        return new V1.Teaching
        {
            Yes = Count(Answer.Yes),
            No = Count(Answer.No),
            Unsure = Count(Answer.Unsure),
            Doubtful = Doubted.Count(),
        };
    }
}
