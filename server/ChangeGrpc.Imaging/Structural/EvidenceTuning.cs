using System.ComponentModel.DataAnnotations;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>The constants of <see cref="StructuralChange"/> that were chosen on labelled pairs.</summary>
/// <remarks><c>scripts/refit</c> tries other values for each property.</remarks>
internal sealed record EvidenceTuning
{
    public static EvidenceTuning Default { get; } = new();

    /// <summary>The share of pixels, those that differ least, from which the whitening is learned.</summary>
    /// <remarks>With more, change would teach the whitening that its own colour is ordinary.</remarks>
    [Range(0.0, 1.0)]
    public double UnchangedShare { get; init; } = 0.8;

    /// <summary>The most that those pixels may differ, as a multiple of the lower quartile of all.</summary>
    /// <remarks>It takes over where more of the scene changed than the share allows for.</remarks>
    [Range(1.0, double.MaxValue)]
    public float UnchangedLimit { get; init; } = 4;

    /// <summary>What is added to each variance before whitening, as a share of their mean.</summary>
    /// <remarks>Without it, an axis that holds only noise would count most.</remarks>
    public double WhiteningRidge { get; init; } = 0.3;

    /// <summary>The share of the median variance of detail below which two dates' detail is taken to agree.</summary>
    /// <remarks>Flat ground has only noise for detail, and noise never correlates.</remarks>
    public float FaintDetailShare { get; init; } = 0.05f;

    /// <summary>What is added to the decorrelation, so that a new colour on the same detail keeps its rank.</summary>
    public float DecorrelationFloor { get; init; } = 0.02f;

    /// <summary>What is added to a pixel's step in brightness, as a share of the median step.</summary>
    /// <remarks>A pixel whose colour changed at the same brightness would otherwise have no score at all.</remarks>
    public float FaintStepShare { get; init; } = 0.05f;

    /// <summary>The share of the median difference between the dates that makes an edge between regions.</summary>
    /// <remarks>With less, noise splits regions; with more, change leaks over its borders.</remarks>
    public float EdgeShare { get; init; } = 0.7f;

    /// <summary>The exponent of the surroundings, which tell a building site from a stray pixel.</summary>
    public float SurroundingsWeight { get; init; } = 0.5f;

    /// <summary>The exponent of the pixel's region, which fills a changed object out to its edges.</summary>
    public float RegionWeight { get; init; } = 0.3f;

    /// <summary>The exponent of the pixel's own step in brightness, which keeps outlines sharp.</summary>
    public float StepWeight { get; init; } = 0.2f;
}
