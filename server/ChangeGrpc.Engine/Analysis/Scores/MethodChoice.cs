using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>Chooses the method that suits a pair. It measures only what it must, and only once.</summary>
internal sealed class MethodChoice(PairSurvey survey, Run run)
{
    private readonly Lazy<double> speckle = new(() => RadarLevels.Graininess(survey.Pair, run));
    private readonly Lazy<PairLikeness> likeness = new(() => PairLikeness.Of(survey, run));

    public Method Choose(ChoiceTuning tuning) =>
        survey.Pair.IsRadar || speckle.Value > tuning.LeastSpeckle ? Method.Ratio
        : IsMostlyUnlike(tuning) || likeness.Value.Contrast < tuning.LeastContrast ? Method.Color
        : Method.Steady;

    /// <summary>If so, new structure is everywhere, and is no sign of change.</summary>
    public bool IsMostlyUnlike(ChoiceTuning tuning) =>
        likeness.Value.Agreement < tuning.LeastAgreement || likeness.Value.Difference > tuning.MostDifference;
}
