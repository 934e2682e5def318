using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>Tells a date that is cloud from edge to edge.</summary>
/// <remarks>
/// Other units would make a date brighter, and a coarser sensor smoother, but neither makes all its bands rise and
/// fall
/// together while the other date's do not.
/// </remarks>
internal static class Overcast
{
    /// <summary>Dates that have the same detail in more of their cells both show the ground.</summary>
    public const double MostSharedDetail = 0.15;

    /// <summary>The correlation that every band of a cloud has with the first.</summary>
    private const double InStep = 0.6;

    /// <summary>Cloud has at most this share of the fine detail that the ground has.</summary>
    private const double Smoother = 0.7;

    private const int MostSampled = 10_000;

    /// <param name="date">As it is stored, like the other.</param>
    public static bool Hides(BandStack date, BandStack other, IReadOnlyList<int> hazy)
    {
        using var both = Arithmetic.Difference(date[0], other[0]);
        int[] pixels = DateContrast.Thin(
            PixelSet.Between(both.Span, both.Window.Size, float.MinValue).Pixels(), MostSampled);
        Quantiles Of(Plane<float> band) => new(ClearGround.Values(band, pixels));
        return date.Count >= 3
            && hazy.All(band => Of(date[band])[0.05] > Of(other[band])[0.95])
            && Fineness(date[hazy[0]], pixels) < Smoother * Fineness(other[hazy[0]], pixels)
            && date.All(band => Correlation(band, date[0], pixels) >= InStep);
    }

    /// <summary>The usual difference between neighbours as a share of that between pixels eight apart.</summary>
    private static double Fineness(Plane<float> band, int[] pixels)
    {
        double Difference(int step) => pixels
            .Where(pixel => pixel % band.Width + step < band.Width)
            .Select(pixel => (double)Math.Abs(band.Span[pixel + step] - band.Span[pixel]))
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Average();
        return Difference(1) / Difference(8);
    }

    private static double Correlation(Plane<float> one, Plane<float> other, int[] pixels) =>
        MathNet.Numerics.Statistics.Correlation.Pearson(
            pixels.Select(pixel => (double)one.Span[pixel]), pixels.Select(pixel => (double)other.Span[pixel]));
}
