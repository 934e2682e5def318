using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>How the bands of unchanged ground differ between two dates, and how far from that a pixel is.</summary>
/// <remarks>
/// <code>
/// length² = (d - m)ᵀ (C / v + ridge I)⁻¹ (d - m) / bands
/// </code>
/// This is a Mahalanobis distance of the difference d, whose mean is m, covariance C and mean variance v.
/// A shift that much of the scene shares, such as a season's, lies along a long axis and counts little.
/// </remarks>
/// <param name="Whitening">By row. It keeps the mean variance, so lengths stay in the bands' own unit.</param>
public sealed record UnchangedDifferences(double[] Mean, double[][] Whitening)
{
    /// <summary>Each round chooses its pixels by the whitening of the one before.</summary>
    private const int Rounds = 4;

    /// <summary>Fits the shortest four fifths of a sample, a few times over.</summary>
    /// <param name="differences">The later date less the earlier, a band at a time.</param>
    public static UnchangedDifferences Fit(float[][] differences) => Fit(differences, EvidenceTuning.Default);

    internal static UnchangedDifferences Fit(float[][] differences, EvidenceTuning tuning)
    {
        using var sample = new BandStack(differences.Select(band => Planes.Plane.Of<float>(band)));
        var fitted = Around(new double[sample.Count]);
        for (int round = 0; round < Rounds; round++)
        {
            using var lengths = fitted.Length(sample);
            var quantiles = new Quantiles(lengths.Span);
            float limit = Math.Min(quantiles[tuning.UnchangedShare], tuning.UnchangedLimit * quantiles[0.25]);
            fitted = Within(limit, lengths.Span, differences, tuning.WhiteningRidge);
        }

        return fitted;
    }

    /// <summary>Plain distances from a point.</summary>
    internal static UnchangedDifferences Around(double[] middle) =>
        new(middle, MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseIdentity(middle.Length).ToRowArrays());

    /// <summary>Fits the pixels of a sample whose lengths are within a limit.</summary>
    internal static UnchangedDifferences Within(
        double limit, ReadOnlySpan<float> lengths, float[][] differences, double ridge)
    {
        float[] kept = Array.ConvertAll(lengths.ToArray(), length => length <= limit ? 1f : 0f);
        var (mean, covariance) = Covariance.Of(differences, kept);
        double variance = Math.Max(covariance.Trace() / differences.Length, 1e-8);
        var whitening = Covariance.Whitening(covariance, ridge * variance) * Math.Sqrt(variance);
        return new UnchangedDifferences([.. mean], whitening.ToRowArrays());
    }

    /// <summary>The root mean square of each pixel's whitened differences.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Length(BandStack differences)
    {
        var length = new Plane<float>(differences.Window);
        Plane<float>[] bands = [.. differences];
        float[] axes = Axes();
        var pixels = new Vector<float>[bands.Length];
        var lengths = length.Span;
        float share = 1 / MathF.Sqrt(bands.Length);
        for (int first = 0; first < lengths.Length; first += Vector<float>.Count)
        {
            for (int band = 0; band < bands.Length; band++)
            {
                pixels[band] = Pixelwise.LoadPart(bands[band].Span[first..]);
            }

            Vector<float> squares = default;
            for (int at = 0; at < axes.Length;)
            {
                var axis = Vector.Create(axes[at++]);
                foreach (var pixel in pixels)
                {
                    axis += pixel * axes[at++];
                }

                squares += axis * share * (axis * share);
            }

            Pixelwise.StorePart(Vector.SquareRoot(squares), lengths[first..]);
        }

        return length;
    }

    /// <summary>
    /// For each whitened axis in turn, its value at no difference and then its weight for each band.
    /// </summary>
    public float[] Axes() =>
    [
        .. Whitening.SelectMany(weights => weights.Prepend(-weights.Zip(Mean, (weight, mean) => weight * mean).Sum()))
            .Select(value => (float)value),
    ];
}
