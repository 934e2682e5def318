using System.ComponentModel.DataAnnotations;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The constants of <see cref="RatioScore"/>.</summary>
/// <remarks><c>scripts/refit</c> tries other values for all properties.</remarks>
internal sealed record RatioTuning
{
    public static RatioTuning Default { get; } = new();

    /// <summary>In pictures of unknown stretch, how far the earlier's weight falls with the correlation.</summary>
    [Range(0.0, 1.0)]
    public double PredictedShare { get; init; } = 0.75;

    /// <summary>Otsu's rule splits even pure speckle, which seldom reaches this multiple of its median.</summary>
    public double NoiseMultiple { get; init; } = 5;

    /// <summary>
    /// In a scene that changed all over, that median is no measure of speckle, so no more than this many of the
    /// speckle's deviations are asked.
    /// </summary>
    public double MostAsked { get; init; } = 2.5;
}
