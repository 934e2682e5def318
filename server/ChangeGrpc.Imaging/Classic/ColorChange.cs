using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Imaging.Thresholds;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>Change of colour alone, for pairs in which little or no ground can be known to be unchanged.</summary>
/// <remarks>
/// <code>
/// x, y = the earlier and the later smoothed bands, each over its deviation
/// d    = y - x - PredictedShare × (the regression of y - x on x)
/// </code>
/// Otsu's threshold on the length of d gives a first guess of the unchanged ground. The intensity is the length of d
/// once it is centred and whitened on that ground. Deviations and regression are of the whole scene, so no narrow
/// choice of pixels can give a wild gain.
/// </remarks>
/// <param name="Weights">For each band of d: a weight for every earlier band, and one for every later band.</param>
public sealed record ColorChange(double[][] Weights, UnchangedDifferences Unchanged)
{
    /// <summary>The share at either end that is held in, so that a few saturated pixels set no deviation.</summary>
    private const double Tail = 0.002;

    /// <summary>A deviation that the wildest values do not sway.</summary>
    public static double Deviation(float[] band) => Covariance.Deviation(Held(band));

    /// <param name="both">A sample of the smoothed bands: the earlier ones, and then the later ones.</param>
    /// <param name="rescales">Whether the later date is to be scaled and centred, or is comparable as it is.</param>
    public static ColorChange Fit(float[][] both, bool rescales, ColorTuning tuning)
    {
        double[][] weights = FitWeights(both, rescales, tuning).ToRowArrays();
        using var sample = new BandStack(both.Select(band => Plane.Of<float>(band)));
        using var planes = Combine(weights, sample);
        float[][] differences = [.. planes.Select(plane => plane.Span.ToArray())];

        double[] middles = [.. differences.Select(band => rescales ? new Quantiles(band).Median : 0.0)];
        using var lengths = UnchangedDifferences.Around(middles).Length(planes);
        var quantiles = new Quantiles(lengths.Span);
        double limit = Math.Max(Otsu.Threshold(quantiles), quantiles[0.25]);
        var unchanged = UnchangedDifferences.Within(limit, lengths.Span, differences, tuning.WhiteningRidge);

        // The ridge shortens every length, which would take them out of the unit of the least change.
        double restored = Math.Sqrt(1 + tuning.WhiteningRidge);
        double[][] whitening = [.. unchanged.Whitening.Select(row => Array.ConvertAll(row, each => each * restored))];
        return new ColorChange(weights, new(rescales ? unchanged.Mean : middles, whitening));
    }

    /// <summary>The planes of d, whose length is <see cref="Unchanged"/>'s to measure.</summary>
    public BandStack Differences(BandStack both) => Combine(Weights, both);

    private static Matrix<double> FitWeights(float[][] both, bool rescales, ColorTuning tuning)
    {
        int bands = both.Length / 2;
        var covariance = Covariance.Of([.. both.Select(Held)]).Covariance;
        double Scale(int band) => Math.Sqrt(covariance[band, band]) is > 1e-9 and var spread ? 1 / spread : 1;
        var standard =
            Matrix<double>.Build.DenseDiagonal(2 * bands, 2 * bands, band => Scale(rescales ? band : band % bands));
        var correlation = standard * covariance * standard;
        var earlier = correlation.SubMatrix(0, bands, 0, bands);
        var across = correlation.SubMatrix(bands, bands, 0, bands);
        var identity = Matrix<double>.Build.DenseIdentity(bands);
        var regression = (across - earlier) * (earlier + tuning.PredictionRidge * identity).Inverse();
        return (-identity - (rescales ? tuning.PredictedShare : 0) * regression).Append(identity) * standard;
    }

    private static BandStack Combine(double[][] weights, BandStack both) => new(weights.Select(row =>
    {
        var sum = new Plane<float>(both.Window, 0);
        foreach (var (band, weight) in both.Zip(row).Where(term => term.Second != 0))
        {
            Arithmetic.AddScaled(sum.Span, band.Span, (float)weight, sum.Span);
        }

        return sum;
    }));

    private static float[] Held(float[] band)
    {
        var quantiles = new Quantiles(band);
        float[] held = new float[band.Length];
        TensorPrimitives.Clamp(band, quantiles[Tail], quantiles[1 - Tail], held);
        return held;
    }
}
