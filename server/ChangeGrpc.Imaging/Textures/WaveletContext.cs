using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>
/// What a classifier can use of a stationary wavelet transform: approximations, and the energy of details.
/// </summary>
/// <remarks>
/// These features are our own; an energy is the root of a smoothed square of the brightness's finest detail.
/// The sign of a detail tells only which side of an edge a pixel is on, which no tree can learn from. Approximations
/// are of each band, or along the bands of each band less the next; they are Haar's, applied forwards and back so that
/// they are centred. They go two levels beyond the transform's own, as labelled change is mostly broad.
/// </remarks>
public sealed record WaveletContext(int Levels, bool AlongBands) : ITexture
{
    public string Name => AlongBands ? "wt3d" : "wt2d";

    public int Halo => 1 << Deepest;

    private int Deepest => Levels + 2;

    /// <summary>The texture itself, or its context if it is a Haar transform.</summary>
    public static ITexture ForLearning(ITexture texture) =>
        texture is StationaryHaar haar ? new WaveletContext(haar.Levels, haar.AlongBands) : texture;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        (from band in AlongBands ? bands.Skip(1) : bands
         from level in Enumerable.Range(1, Deepest).Where(IsKept)
         select $"{Name} {band} approximation {level}")
        .Concat(
            from level in Enumerable.Range(1, AlongBands ? 0 : Deepest).Where(IsKept) select $"{Name} energy {level}");

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        for (int band = AlongBands ? 1 : 0; band < image.Count; band++)
        {
            using var difference = AlongBands ? Arithmetic.Difference(image[band - 1], image[band]) : null;
            foreach (var feature in Approximations(difference ?? image[band], window))
            {
                yield return feature;
            }
        }

        if (AlongBands)
        {
            yield break;
        }

        using var brightness = image.Mean(Rectangle.Inflate(window, Halo, Halo));
        using var smooth = Smoothing.Binomial(brightness);
        using var detail = brightness.Crop(smooth.Window);
        using var energy = new Plane<float>(smooth.Window, 0);
        Arithmetic.Subtract(detail.Span, smooth.Span, detail.Span);
        Arithmetic.AddSquares(energy.Span, detail.Span);
        foreach (var feature in Approximations(energy, window))
        {
            Arithmetic.Root(feature.Span);
            yield return feature;
        }
    }

    private bool IsKept(int level) => (Deepest - level) % 2 == 0;

    private IEnumerable<Plane<float>> Approximations(Plane<float> plane, Rectangle window)
    {
        foreach (var (octave, smooth) in Smoothing.Octaves(plane, Deepest).Index())
        {
            if (IsKept(octave + 1))
            {
                using var feature = smooth.Crop(window);
                yield return feature;
            }
        }
    }
}
