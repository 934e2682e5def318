using System.ComponentModel.DataAnnotations;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>The constants of <see cref="ColorChange"/>.</summary>
/// <remarks><c>scripts/refit</c> tries other values for all properties.</remarks>
public sealed record ColorTuning
{
    public static ColorTuning Default { get; } = new();

    /// <summary>The octaves of the first smoothing, which is as wide as ordinary misregistration.</summary>
    public int Octaves { get; init; } = 2;

    /// <summary>How much of what the earlier date predicts of the difference is taken from it.</summary>
    /// <remarks>With none, all that two sensors see unlike is change; with all, what went is faint.</remarks>
    [Range(0.0, 1.0)]
    public double PredictedShare { get; init; } = 0.5;

    /// <summary>What is added to the earlier bands' variances of one, since some bands are nearly alike.</summary>
    public double PredictionRidge { get; init; } = 0.05;

    /// <summary>What is added to each variance before whitening, as a share of their mean.</summary>
    public double WhiteningRidge { get; init; } = 0.3;

    /// <summary>The multiple of a first threshold that makes an edge between regions.</summary>
    public double EdgeMultiple { get; init; } = 1;

    /// <summary>In deviations of the scene. A smaller change is too faint to see, and never counts.</summary>
    public double LeastChange { get; init; } = 0.2;

    /// <summary>Otsu's rule splits even pure noise, which seldom reaches this multiple of its median.</summary>
    public double NoiseMultiple { get; init; } = 2;
}
