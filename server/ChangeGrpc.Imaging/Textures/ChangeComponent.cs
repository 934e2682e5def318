using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The length of a texture's change vector: the difference of its features between two dates.</summary>
/// <remarks>
/// <code>
/// length = √Σ (wᵢ (afterᵢ - beforeᵢ))²
/// </code>
/// This follows Li, Huang, Wen and Liu (2017); the weights w and the smoothing are ours.
/// The length is smoothed over 3 x 3 pixels, against noise and slight misregistration.
/// </remarks>
/// <param name="Weights">What each feature is multiplied by.</param>
public sealed record ChangeComponent(ITexture Texture, IReadOnlyList<float> Weights)
{
    /// <summary>How many pixels beyond a window the dates must be known.</summary>
    public int Halo => Texture.Halo + 1;

    /// <summary>
    /// The component in the unit of the bands, for a texture that has a <see cref="ITexture.UnitLength"/>.
    /// </summary>
    public static ChangeComponent InBandUnits(ITexture texture, IReadOnlyList<string> bands) =>
        new(
            texture,
            [.. texture.FeatureNames(bands).Select(_ => (float)(1 / texture.UnitLength(bands.Count)!.Value))]);

    /// <summary>The component as the root mean square of features in their own standard deviations.</summary>
    public static ChangeComponent Standardized(ITexture texture, IReadOnlyList<double> deviations) =>
        new(
            texture,
            [.. deviations.Select(
                deviation => deviation > 0 ? (float)(1 / deviation / Math.Sqrt(deviations.Count)) : 0)]);

    /// <summary>The length over a window, not yet smoothed, and of any value at nodata.</summary>
    public Plane<float> Length(DatePair dates, Rectangle window)
    {
        var length = new Plane<float>(window, 0);
        var changes = Texture.IsLinear
            ? Texture.Features(dates.Difference, window)
            : Changes(dates.Before, dates.After, window);
        foreach (var (change, weight) in changes.Zip(Weights))
        {
            Arithmetic.AddSquares(length.Span, change.Span, weight);
        }

        Arithmetic.Root(length.Span);
        return length;
    }

    private IEnumerable<Plane<float>> Changes(BandStack before, BandStack after, Rectangle window)
    {
        foreach (var (earlier, later) in Texture.Features(before, window).Zip(Texture.Features(after, window)))
        {
            using var change = Arithmetic.Difference(earlier, later);
            yield return change;
        }
    }
}
