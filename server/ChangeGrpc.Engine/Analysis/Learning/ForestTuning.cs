using System.ComponentModel.DataAnnotations;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>The constants of <see cref="HeldOutTrial"/>, which were chosen on labelled pairs.</summary>
/// <remarks><c>scripts/refit</c> tries other values for each property.</remarks>
internal sealed record ForestTuning
{
    public static ForestTuning Default { get; } = new();

    /// <summary>The changed pixels with which a forest is half trusted, having seen few kinds of change.</summary>
    public double HalfTrustPixels { get; init; } = 1500;

    /// <summary>The weight of the untrained confidence beside a forest that is not trusted at all.</summary>
    /// <remarks>It finds the kinds of change that the samples missed.</remarks>
    [Range(0.0, 1.0)]
    public float GreatestUntrainedShare { get; init; } = 0.5f;

    /// <summary>The held-out F1 that the untrained confidence may cost.</summary>
    /// <remarks>Beyond it, the samples ask for another kind of change, and the forest decides alone.</remarks>
    public double GreatestMixingCost { get; init; } = 0.2;

    /// <summary>The prior threshold with no trust: a forest that saw little change scores new change low.</summary>
    [Range(0.0, 1.0)]
    public double UntrustedThreshold { get; init; } = 0.3;

    /// <summary>The prior threshold with full trust, where the forest's probability means what it says.</summary>
    [Range(0.0, 1.0)]
    public double TrustedThreshold { get; init; } = 0.52;

    /// <summary>The weight of the best held-out threshold against the prior one.</summary>
    /// <remarks>It is small because few changed places make the best threshold erratic.</remarks>
    [Range(0.0, 1.0)]
    public double HeldOutWeight { get; init; } = 0.25;
}
