using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Finds by what the bands of each uncalibrated look must be divided to have the series' contrast.</summary>
internal static class LookGains
{
    /// <summary>A look that correlates less with the others shows another season, and not another gain.</summary>
    private const double Alike = 0.85;

    /// <summary>
    /// A camera or haze gives all bands a gain within this factor of each other, and a season does not.
    /// </summary>
    private const double Even = 1.5;

    /// <summary>No season alters contrast by this factor, so such a look is in other units.</summary>
    private const double OtherUnits = 5;

    /// <summary>The share of the pixels, of those that fit best, from which a gain is taken.</summary>
    private const double Kept = 0.7;

    private const int Trimmings = 3;

    /// <param name="bands">For each band, the same pixels in each look, with NaN in its gaps.</param>
    /// <param name="scales">For each look, the scales of its bands.</param>
    /// <returns>Scales that read every look with the contrast of the series.</returns>
    public static ByteScale[][] Match(float[][][] bands, ByteScale[][] scales)
    {
        var contrasts = bands.Select((looks, band) => Contrasts(looks, Array.ConvertAll(scales, look => look[band])))
            .ToArray();
        return [.. scales.Select((own, look) =>
        {
            double[] gains = Array.ConvertAll(contrasts, band => band[look].Gain);
            bool applies = (contrasts.All(band => band[look].IsSure) && gains.Max() < Even * gains.Min())
                || gains.All(gain => gain is > OtherUnits or < 1 / OtherUnits);
            return applies ? [.. own.Zip(gains, (scale, gain) => scale.Then(gain, 0))] : own;
        })];
    }

    /// <summary>Each look's contrast in one band over the usual one, and whether it has the usual pattern.</summary>
    private static (double Gain, bool IsSure)[] Contrasts(float[][] looks, ByteScale[] scales)
    {
        float[][] scores =
            [.. looks.Zip(scales, (look, scale) => Array.ConvertAll(look, v => (v - scale.Center) / scale.Spread))];
        float[] composite = Gapped.Medians(scores);
        double?[] slopes = [.. looks.Select(look => Slope(look, composite))];
        double[] contrasts = [.. slopes.Zip(scales, (slope, scale) => slope ?? scale.Spread)];
        double usual = contrasts.Order().ElementAt(contrasts.Length / 2);
        return [.. contrasts.Zip(slopes, (contrast, slope) => (contrast / usual, slope is not null))];
    }

    /// <summary>The ratio of deviations over the pixels that agree best; null if even those hardly do.</summary>
    private static double? Slope(float[] look, float[] composite)
    {
        int[] clear = [.. Enumerable.Range(0, look.Length).Where(pixel => !float.IsNaN(look[pixel]))];
        if (clear.Length < Gapped.Fewest)
        {
            return null;
        }

        float[] x = Array.ConvertAll(clear, pixel => composite[pixel]);
        float[] y = Array.ConvertAll(clear, pixel => look[pixel]);
        var (across, up) = (new Quantiles(x), new Quantiles(y));
        (double slope, double correlation) = (up.Deviation / across.Deviation, 0);
        double level = up.Median - slope * across.Median;
        for (int round = 0; round < Trimmings && double.IsNormal(slope); round++)
        {
            float[] misses = [.. x.Zip(y, (one, other) => (float)Math.Abs(other - level - slope * one))];
            float limit = new Quantiles(misses)[Kept];
            float[] Fitting(float[] values) => [.. values.Where((_, pixel) => misses[pixel] <= limit)];
            var (mean, covariance) = Covariance.Of([Fitting(x), Fitting(y)]);
            slope = Math.Sqrt(covariance[1, 1] / covariance[0, 0]);
            level = mean[1] - slope * mean[0];
            correlation = covariance[0, 1] / Math.Sqrt(covariance[0, 0] * covariance[1, 1]);
        }

        return correlation >= Alike && double.IsNormal(slope) ? slope : null;
    }
}
