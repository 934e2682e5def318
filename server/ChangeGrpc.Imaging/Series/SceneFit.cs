using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Fits the <see cref="SceneModel"/> of a series to a sample of its pixels.</summary>
/// <remarks>
/// Breaks are looked for under a first model, and the residuals then give each look its offset, on the ground that did
/// not break, and its noise. This goes round a few times.
/// </remarks>
/// <param name="sample">The bands of each look in turn, over the same pixels.</param>
/// <param name="scales">For each look, the scales of its bands.</param>
public sealed class SceneFit(IReadOnlyList<Plane<byte>> sample, int[] days, ByteScale[][] scales, BreakRule rule)
{
    private const int Rounds = 3;

    /// <summary>Of a band's spread over the scene. Less noise would make change of what no one can see.</summary>
    private const double LeastNoise = 0.05;

    /// <summary>Of a look that the sample hardly saw.</summary>
    private const float UnknownClarity = 0.3f;

    /// <summary>
    /// Between these shares of the scene, breaks in the looks as they are mark an event that the offsets must not
    /// follow. If all the ground breaks, it is the sensor or its processing that changed.
    /// </summary>
    private const double WideEvent = 0.3, Everything = 0.95;

    private readonly int bands = scales[0].Length, pixels = sample[0].Span.Length;

    /// <param name="matchesLevels">Whether each look gets an offset of its own.</param>
    /// <param name="matchesGains">Whether it gets a gain too.</param>
    public SceneModel Fit(bool matchesLevels, bool matchesGains)
    {
        var matched = matchesGains ? LookGains.Match(Values(scales), scales) : scales;
        float[][][] values = Values(matched);
        double[][] curves = [.. values.Select((looks, band) => Curve(looks, matched, band))];
        double[] levels = Array.ConvertAll(curves, curve => Median(curve));
        double[] least =
            [.. levels.Select((_, band) => LeastNoise * Median(matched.Select(look => look[band].Spread)))];
        double[] noise = [.. values.Zip(least, (looks, floor) => Math.Max(floor, Unrest(looks)))];
        var model = new SceneModel(
            days, matched, [.. days.Select(_ => levels)], noise, [.. days.Select(_ => 1f)]);
        if (matchesLevels
            && Search(model).Broken.Average(broke => broke ? 1.0 : 0) is not (> WideEvent and < Everything))
        {
            model = model with { Offsets = [.. days.Select((_, look) => Array.ConvertAll(curves, at => at[look]))] };
        }

        for (int round = 0; round < Rounds; round++)
        {
            model = Refined(model, matchesLevels, least);
        }

        return model;
    }

    private static double Median(IEnumerable<float> values) => Median(values.Select(value => (double)value));

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is [_, ..] sorted ? sorted[(sorted.Length - 1) / 2] : 0;

    private static float[] Less(float[] values, float[] amounts)
    {
        float[] rest = new float[values.Length];
        Arithmetic.Subtract(values, amounts, rest);
        return rest;
    }

    /// <summary>The usual ground's value in each look, whichever pixels its clouds hide.</summary>
    private static double[] Curve(float[][] looks, ByteScale[][] scales, int band)
    {
        float[] own = Gapped.Medians(
            [.. looks.Zip(scales, (look, scale) => Array.ConvertAll(look, value => value - scale[band].Center))]);
        return [.. looks.Zip(scales, (look, scale) => Gapped.Describe(Less(look, own))?.Median ?? scale[band].Center)];
    }

    /// <summary>The usual noise, by the steps from look to look, which a break disturbs only once.</summary>
    private static double Unrest(float[][] looks) => Math.Sqrt(0.5) * Median(
        looks.Zip(looks.Skip(1), (one, next) => Gapped.Describe(Less(next, one))?.Deviation).OfType<float>());

    /// <summary>For each band, the sample's values in each look.</summary>
    private float[][][] Values(ByteScale[][] read)
    {
        float[] Decode(int look, int band)
        {
            float[] table = read[look][band].Table();
            return Array.ConvertAll(sample[look * bands + band].Span.ToArray(), code => table[code]);
        }

        return [.. Enumerable.Range(0, bands).Select(band => days.Select((_, look) => Decode(look, band)).ToArray())];
    }

    private SceneModel Refined(SceneModel model, bool matchesLevels, double[] least)
    {
        var (broken, residuals) = Search(model);
        double[][] offsets = [.. model.Offsets.Select(look => look.ToArray())];
        double?[,] noise = new double?[days.Length, bands];

        // Each pixel's own level takes up about one look's worth of its noise.
        double clear = Math.Max(2, residuals.Sum(plane => plane.Count(float.IsFinite)) / (double)(bands * pixels));
        for (int plane = 0; plane < residuals.Length; plane++)
        {
            var (look, band) = Math.DivRem(plane, bands);
            if (Gapped.Describe(residuals[plane]) is var (median, deviation))
            {
                float[] unbroken = [.. residuals[plane].Where((_, pixel) => !broken[pixel])];
                offsets[look][band] +=
                    matchesLevels ? (Gapped.Describe(unbroken)?.Median ?? median) * model.Noise[band] : 0;
                noise[look, band] = double.Hypot(deviation, matchesLevels ? 0 : median)
                    * model.Noise[band] * Math.Sqrt(clear / (clear - 1));
            }
        }

        double[] usual =
        [
            .. least.Select((floor, band) =>
                Math.Max(floor, Median(days.Select((_, look) => noise[look, band]).OfType<double>()))),
        ];
        float Clarity(int look) =>
            usual.Select((own, band) => noise[look, band] / own).Average(ratio => ratio * ratio) is { } square
                ? (float)(1 / Math.Sqrt(Math.Max(1, square)))
                : UnknownClarity;
        return model with { Offsets = offsets, Noise = usual, Clarity = [.. days.Select((_, look) => Clarity(look))] };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (bool[] Broken, float[][] Residuals) Search(SceneModel model)
    {
        var (series, search) = (new PixelSeries(model, sample), new BreakSearch(model, rule with { Strictness = 1 }));
        bool[] broken = new bool[pixels];
        float[][] residuals = [.. sample.Select(_ => new float[pixels])];
        for (int first = 0; first < pixels; first += Vector<float>.Count)
        {
            series.MoveTo(first);
            search.Run(series);
            for (int lane = 0; lane < Math.Min(Vector<float>.Count, pixels - first); lane++)
            {
                broken[first + lane] = search.State[lane] == BreakState.Lasting;
            }

            for (int plane = 0; plane < residuals.Length; plane++)
            {
                Pixelwise.StorePart(
                    search.Residual(series, plane / bands, plane % bands), residuals[plane].AsSpan(first));
            }
        }

        return (broken, residuals);
    }
}
