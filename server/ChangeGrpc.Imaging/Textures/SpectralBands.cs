using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The bands themselves, whose change component is that of change vector analysis.</summary>
public sealed record SpectralBands : ITexture
{
    public string Name => "spectral";

    public int Halo => 0;

    public bool IsLinear => true;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) => bands;

    public double? UnitLength(int bands) => Math.Sqrt(bands);

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        foreach (var band in image)
        {
            using var feature = band.Crop(window);
            yield return feature;
        }
    }
}
