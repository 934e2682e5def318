using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Imaging.Thresholds;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>Change of colour alone, for pairs in which little or no ground can be known to be unchanged.</summary>
/// <remarks>
/// <code>
/// d = after / its deviation - before / its deviation, less the median, for each smoothed band
/// </code>
/// Otsu's threshold on the length of d gives a first guess of the unchanged ground. The intensity is the length of d
/// once it is centred and whitened on that ground. Deviations are of the whole scene, so no narrow choice of pixels
/// can give a wild gain.
/// </remarks>
/// <param name="Before">For each band.</param>
public sealed record ColorChange(LinearMap[] Before, LinearMap[] After, UnchangedDifferences Unchanged)
{
    /// <summary>The octaves of the smoothing, which is as wide as ordinary misregistration.</summary>
    public const int Octaves = 2;

    public const int Halo = (1 << Octaves) - 1;

    /// <summary>The share at either end that is held in, so that a few saturated pixels set no deviation.</summary>
    private const double Tail = 0.002;

    /// <summary>A deviation that the wildest values do not sway.</summary>
    public static double Deviation(float[] band)
    {
        var quantiles = new Quantiles(band);
        float[] held = new float[band.Length];
        TensorPrimitives.Clamp(band, quantiles[Tail], quantiles[1 - Tail], held);
        return Covariance.Deviation(held);
    }

    /// <param name="before">A sample of each smoothed band.</param>
    /// <param name="rescales">Whether the later date is to be scaled and centred, or is comparable as it is.</param>
    public static ColorChange Fit(float[][] before, float[][] after, bool rescales)
    {
        static LinearMap Standard(float[] band) => new(0, Deviation(band) is > 1e-9 and var spread ? spread : 1);
        LinearMap[] earlier = [.. before.Select(Standard)];
        LinearMap[] later = rescales ? [.. after.Select(Standard)] : earlier;
        float[][] differences = [.. before.Select((band, at) => Difference(band, earlier[at], after[at], later[at]))];
        float[] lengths = new float[before[0].Length];
        foreach (float[] band in differences)
        {
            float middle = rescales ? new Quantiles(band).Median : 0;
            Arithmetic.AddSquares(lengths, Array.ConvertAll(band, value => value - middle));
        }

        Arithmetic.Root(lengths);
        var quantiles = new Quantiles(lengths);
        double limit = Math.Max(Otsu.Threshold(quantiles), quantiles[0.25]);
        var (mean, covariance) = Covariance.Of(differences, Array.ConvertAll(lengths, each => each <= limit ? 1f : 0));
        double variance = Math.Max(covariance.Trace() / before.Length, 1e-8);
        double ridge = EvidenceTuning.Default.WhiteningRidge;
        var whitening = Covariance.Whitening(covariance, ridge * variance) * Math.Sqrt((1 + ridge) * variance);
        return new ColorChange(earlier, later, new([.. rescales ? mean : mean * 0], whitening.ToRowArrays()));
    }

    /// <summary>The intensity, in deviations of the scene, from smoothed bands or a sample of them.</summary>
    public Plane<float> Measure(IReadOnlyList<Plane<float>> before, IReadOnlyList<Plane<float>> after)
    {
        using var differences = new BandStack(before.Select((band, at) =>
        {
            var difference = after[at].Crop(band.Window);
            using var earlier = band.Crop(band.Window);
            Before[at].Apply(earlier.Span);
            After[at].Apply(difference.Span);
            Arithmetic.Subtract(difference.Span, earlier.Span, difference.Span);
            return difference;
        }));
        return Unchanged.Length(differences);
    }

    private static float[] Difference(float[] before, LinearMap earlier, float[] after, LinearMap later) =>
        [.. before.Zip(after, (first, second) => (float)(later.Apply(second) - earlier.Apply(first)))];
}
