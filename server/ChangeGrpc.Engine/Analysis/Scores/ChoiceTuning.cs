namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The constants of <see cref="MethodChoice"/>.</summary>
/// <remarks><c>scripts/refit</c> tries other values for all properties.</remarks>
internal sealed record ChoiceTuning
{
    public static ChoiceTuning Default { get; } = new();

    /// <summary>Radar of a few looks has a speckle of 0.12 to 0.3, and photographs mostly 0.01 to 0.08.</summary>
    public double LeastSpeckle { get; init; } = 0.11;

    /// <summary>Pairs of mostly unchanged ground have an agreement of 0.4 to 0.9, and unrelated ones have 0.</summary>
    public double LeastAgreement { get; init; } = 0.3;

    /// <summary>A median pixel that differs by more is no longer unchanged ground.</summary>
    public double MostDifference { get; init; } = 0.7;

    /// <summary>With less contrast, the matching went by ground of too narrow a range, or by changed ground.</summary>
    public double LeastContrast { get; init; } = 0.33;
}
