using System.Text.Json.Serialization;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>A family of features, with its settings and whatever was fitted to the scene.</summary>
/// <remarks>
/// A pixel's features depend only on the valid pixels within the halo, so any tiling gives the same.
/// </remarks>
[JsonDerivedType(typeof(SpectralBands), "spectral")]
[JsonDerivedType(typeof(AttributeProfile), "ap")]
[JsonDerivedType(typeof(StationaryHaar), "haar")]
[JsonDerivedType(typeof(WaveletContext), "context")]
[JsonDerivedType(typeof(Glcm), "glcm")]
[JsonDerivedType(typeof(Occurrence), "occurrence")]
[JsonDerivedType(typeof(PixelShapeIndex), "psi")]
[JsonDerivedType(typeof(MorphologicalProfile), "mp")]
[JsonDerivedType(typeof(Fractal), "fractal")]
[JsonDerivedType(typeof(Gabor), "gabor")]
[JsonDerivedType(typeof(Contourlet), "contourlet")]
public interface ITexture
{
    /// <summary>The texture's word on the command line.</summary>
    string Name { get; }

    /// <summary>How many pixels beyond a window its features look.</summary>
    int Halo { get; }

    /// <summary>Whether the features of a difference are the difference of the features.</summary>
    bool IsLinear => false;

    /// <summary>The features' names, in the order of <see cref="Features"/>.</summary>
    IEnumerable<string> FeatureNames(IReadOnlyList<string> bands);

    /// <summary>
    /// The length of the change vector for a change of one in every band; null if the features' units differ.
    /// </summary>
    double? UnitLength(int bands) => null;

    /// <summary>Computes the features one at a time, so that a stack of them never has to be held.</summary>
    /// <param name="image">Covers the window and the halo.</param>
    /// <returns>Planes on the window, each valid until the next is asked for. At nodata they hold any value.</returns>
    IEnumerable<Plane<float>> Features(BandStack image, Rectangle window);

    /// <summary>All the features at once, with NaN at nodata.</summary>
    BandStack Stack(BandStack image, Rectangle window) => Processor.Cpu.Stack([this], image, window);
}
