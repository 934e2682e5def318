using System.ComponentModel.DataAnnotations;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>The constants in which the steady method departs from the structure method.</summary>
/// <remarks>
/// Compression and resampling alter a date's faint hues and finest detail. The steady method trusts both less, and its
/// threshold follows the scene half as eagerly. <c>scripts/refit</c> tries other values for all properties.
/// </remarks>
public sealed record SteadyTuning
{
    public static SteadyTuning Default { get; } = new();

    /// <inheritdoc cref="EvidenceTuning.WhiteningRidge"/>
    public double WhiteningRidge { get; init; } = 0.9;

    /// <inheritdoc cref="EvidenceTuning.FaintDetailShare"/>
    public float FaintDetailShare { get; init; } = 0.1f;

    /// <inheritdoc cref="ScaleTuning.TypicalMargin"/>
    [Range(0.6, 1.3)]
    public double TypicalMargin { get; init; } = 0.86;

    /// <inheritdoc cref="ScaleTuning.TailWeight"/>
    public double TailWeight { get; init; } = 1.2;

    /// <inheritdoc cref="ScaleTuning.VarietyWeight"/>
    public double VarietyWeight { get; init; } = 1;

    /// <inheritdoc cref="ScaleTuning.GapShare"/>
    [Range(0.0, 1.0)]
    public double GapShare { get; init; } = 0.75;

    /// <summary>In pixels: how far an edge may have moved. See <see cref="MovedEdges"/>.</summary>
    public int EdgeReach { get; init; } = 2;

    /// <summary>In metres. No shadow moves by a pixel this wide, and a sliver of such pixels is real ground.</summary>
    public double CoarsePixel { get; init; } = 20;

    internal EvidenceTuning Evidence => new() { WhiteningRidge = WhiteningRidge, FaintDetailShare = FaintDetailShare };

    internal ScaleTuning Scale => new()
    {
        TypicalMargin = TypicalMargin,
        TailWeight = TailWeight,
        VarietyWeight = VarietyWeight,
        GapShare = GapShare,
    };
}
