using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A decision, with how it came about.</summary>
/// <param name="Method">Not stated for a forest, a network or a kind of change.</param>
internal sealed record FittedMethod(Decision Decision, Method Method = Method.Unspecified)
{
    /// <summary>What a search for one kind went by.</summary>
    public string Evidence { get; init; } = "";

    /// <summary>What was learned, if a forest was trained.</summary>
    public TrainingOutcome? Training { get; init; }

    /// <summary>How a network was run, if one was.</summary>
    public NetworkUse? Network { get; init; }
}
