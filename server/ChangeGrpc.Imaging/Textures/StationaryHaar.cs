using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The stationary Haar wavelet transform (Nason and Silverman 1995), in two dimensions or three.</summary>
/// <remarks>
/// Level j pairs values 2^(j-1) apart and takes their sum (L) and their difference (H) over the root of two. Subbands
/// are named by those letters for x, y and, in three dimensions, the bands, which wrap around. A coefficient stands at
/// the pixel right of and below the middle of its 2^j pixels. Where one of a pair is nodata the other stands in for
/// it, so the edge of the data has no detail.
/// </remarks>
/// <param name="AlongBands">Whether the bands are a third dimension.</param>
public sealed record StationaryHaar(int Levels, bool AlongBands) : ITexture
{
    private const float HalfRoot = 0.70710678f;

    public string Name => AlongBands ? "wt3d" : "wt2d";

    public int Halo => 1 << (Levels - 1);

    public bool IsLinear => true;

    public double? UnitLength(int bands) => Math.Sqrt(bands * Math.Pow(AlongBands ? 8 : 4, Levels));

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from level in Enumerable.Range(1, Levels)
        from band in bands
        from spectral in SpectralFilters(level, bands.Count)
        from spatial in (string[])["HH", "HL", "LH", "LL"]
        where spatial + spectral is not ("LL" or "LLL") || level == Levels
        select $"{Name} {band} {spatial}{spectral}{level}";

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        var padded = Rectangle.Inflate(window, Halo, Halo);
        var coarse = new BandStack(image.Select(band => band.Crop(padded)));
        using var mixed = new Plane<float>(padded);
        using var high = new Plane<float>(padded, 0);
        using var low = new Plane<float>(padded, 0);
        using var feature = new Plane<float>(window);
        for (int level = 1; level <= Levels; level++)
        {
            int step = 1 << (level - 1);
            using var fine = coarse;
            coarse = new BandStack(fine.Select(_ => new Plane<float>(padded)));
            for (int band = 0; band < fine.Count; band++)
            {
                foreach (string spectral in SpectralFilters(level, fine.Count))
                {
                    var source = AlongBands
                        ? Mix(spectral, fine[band], fine[(band + step) % fine.Count], mixed)
                        : fine[band];
                    Split<Difference>(source, step, high);
                    Split<Sum>(source, step, low);
                    yield return Subband<Difference>(high, step, feature);
                    yield return Subband<Sum>(high, step, feature);
                    yield return Subband<Difference>(low, step, feature);
                    if (spectral == "H" || level == Levels)
                    {
                        yield return Subband<Sum>(low, step, feature);
                    }
                    else
                    {
                        Split<Sum>(low, step * padded.Width, coarse[band]);
                    }
                }
            }
        }

        coarse.Dispose();
    }

    /// <summary>A step that wraps around to the band itself has no difference to give.</summary>
    internal string[] SpectralFilters(int level, int bands) =>
        !AlongBands ? [""] : (1 << (level - 1)) % bands == 0 ? ["L"] : ["H", "L"];

    private static Plane<float> Mix(string filter, Plane<float> band, Plane<float> partner, Plane<float> result)
    {
        if (filter == "H")
        {
            Pixelwise.Map(default(Difference), band.Span, partner.Span, result.Span);
        }
        else
        {
            Pixelwise.Map(default(Sum), band.Span, partner.Span, result.Span);
        }

        return result;
    }

    /// <summary>Pairs each value with a later one, taking the plane as one long row.</summary>
    /// <remarks>Pairs that wrap around a row's end, and the last values, are wrong; no feature reaches them.</remarks>
    private static void Split<TFilter>(Plane<float> source, int offset, Plane<float> result)
        where TFilter : struct, IPixelOperator =>
        Pixelwise.Map(default(TFilter), source.Span, source.Span[offset..], result.Span[..^offset]);

    /// <summary>Pairs rows, and moves the result by half its support so that it is centred.</summary>
    private static Plane<float> Subband<TFilter>(Plane<float> source, int step, Plane<float> feature)
        where TFilter : struct, IPixelOperator
    {
        var columns = feature.Window with { X = feature.Window.X - step };
        for (int y = columns.Top; y < columns.Bottom; y++)
        {
            Pixelwise.Map(default(TFilter), source.Row(y - step, columns), source.Row(y, columns), feature.Row(y));
        }

        return feature;
    }

    private static Vector<float> Or(Vector<float> value, Vector<float> standIn) =>
        Vector.ConditionalSelect(Vector.IsNaN(value), standIn, value);

    private readonly struct Sum : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (Or(a, b) + Or(b, a)) * HalfRoot;
    }

    private readonly struct Difference : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (Or(a, b) - Or(b, a)) * HalfRoot;
    }
}
