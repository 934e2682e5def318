using System.Text.Json.Serialization;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>A family of features, with its settings and whatever was fitted to the scene.</summary>
/// <remarks>
/// A pixel's features depend only on the valid pixels within the halo, so any tiling gives the same.
/// </remarks>
[JsonDerivedType(typeof(SpectralBands), "spectral")]
[JsonDerivedType(typeof(AttributeProfile), "ap")]
[JsonDerivedType(typeof(StationaryHaar), "haar")]
public interface ITexture
{
    /// <summary>The texture's word on the command line.</summary>
    string Name { get; }

    /// <summary>How many pixels beyond a window its features look.</summary>
    int Halo { get; }

    /// <summary>Whether the features of a difference are the difference of the features.</summary>
    bool IsLinear { get; }

    /// <summary>The features' names, in the order of <see cref="Features"/>.</summary>
    IEnumerable<string> FeatureNames(IReadOnlyList<string> bands);

    /// <summary>The length of the change vector when every band of a wide area rises by one.</summary>
    double UnitLength(int bands);

    /// <summary>Computes the features one at a time, so that a stack of them never has to be held.</summary>
    /// <param name="image">Covers the window and the halo.</param>
    /// <returns>Planes on the window, each valid until the next is asked for. At nodata they hold any value.</returns>
    IEnumerable<Plane<float>> Features(BandStack image, Rectangle window);
}
