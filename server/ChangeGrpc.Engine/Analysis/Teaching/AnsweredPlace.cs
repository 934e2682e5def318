using ChangeGrpc.Imaging.Teaching;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>A place that was asked about, once or more.</summary>
/// <param name="Examples">The mean features of it, or of its parts if it is large. None if it has no data.</param>
internal sealed record AnsweredPlace(Question[] Answers, Verdict Ground, float[][] Examples)
{
    /// <summary>How many more of its answers are yes than no.</summary>
    public int Balance => Answers.Sum(each => each.Answer switch { Answer.Yes => 1, Answer.No => -1, _ => 0 });

    /// <summary>What its answers come to, unless they cancel out.</summary>
    public Judgement Judgement => new(
        IsYes: Balance > 0,
        IsConfirmed: Math.Abs(Balance) > 1,
        IsExample: Answers[0].Purpose is Purpose.Example or Purpose.Unspecified);
}
