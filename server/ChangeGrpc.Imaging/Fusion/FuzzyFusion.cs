using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Fusion;

/// <summary>The fuzzy set model of Li, Huang, Wen and Liu (2017), equations 2 to 5, with a graded result.</summary>
/// <remarks>
/// <code>
/// u    = (x - 0.8 T) / (0.2 T), held from 0 to 1
/// vote = 2u² up to u = 1/2, and 1 - 2 (1 - u)² from there
/// </code>
/// Each component votes for change along an S-curve from 0.8 T to T, and a pixel is changed if the mean vote is at
/// least one half. Votes saturate, so their mean ranks pixels poorly. The intensity is instead the largest factor by
/// which all thresholds could be multiplied with the pixel still changed: it has no ceiling, and it is at least 1
/// exactly where the paper's rule says changed.
/// </remarks>
public static class FuzzyFusion
{
    /// <summary>The share of T at which a component's vote is one half.</summary>
    public const double Crossover = (Onset + 1) / 2.0;

    private const float Onset = 0.8f;
    private const int Halvings = 11;

    /// <summary>
    /// The intensity of each pixel, which is NaN where a component is. Values under zero count as zero.
    /// </summary>
    /// <param name="thresholds">T for each component, above zero.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Intensity(IReadOnlyList<Plane<float>> components, IReadOnlyList<double> thresholds)
    {
        var intensity = new Plane<float>(components[0].Window);
        Plane<float>[] planes = [.. components];
        float[] scales = [.. thresholds.Select(threshold => (float)(1 / threshold))];
        Span<Vector<float>> ratios = new Vector<float>[planes.Length];
        var result = intensity.Span;
        for (int at = 0; at < result.Length; at += Vector<float>.Count)
        {
            var nodata = Vector<float>.Zero;
            for (int i = 0; i < ratios.Length; i++)
            {
                var value = Pixelwise.LoadPart(planes[i].Span[at..]);
                nodata |= Vector.IsNaN(value);
                ratios[i] = Vector.ClampNative(value * scales[i], Vector<float>.Zero, Vector.Create(1e30f));
            }

            var factor = Factor(ratios);
            Pixelwise.StorePart(Vector.ConditionalSelect(nodata, Vector.Create(float.NaN), factor), result[at..]);
        }

        return intensity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Factor(Span<Vector<float>> ratios)
    {
        // At the upper median, half the votes are whole. At 1 / 0.8 of it, fewer than half are more than nothing.
        var median = UpperMedian(ratios);
        var (low, step) = (median, median * (1 / Onset - 1));
        var needed = Vector.Create(ratios.Length / 2f);
        for (int halving = 0; halving < Halvings; halving++)
        {
            step *= 0.5f;
            var middle = low + step;
            low = Vector.ConditionalSelect(Vector.GreaterThanOrEqual(Votes(ratios, middle), needed), middle, low);
        }

        // The halvings stop short of the true factor, which must not carry a pixel across the threshold.
        var changed = Vector.GreaterThanOrEqual(Votes(ratios, Vector<float>.One), needed);
        return Vector.ConditionalSelect(changed, Vector.MaxNative(low, Vector<float>.One), low);
    }

    /// <summary>The sum of equation 2 over the components, with every threshold multiplied by a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Votes(ReadOnlySpan<Vector<float>> ratios, Vector<float> factor)
    {
        var scale = Vector.Create(1 / (1 - Onset)) / Vector.MaxNative(factor, Vector.Create(1e-30f));
        var votes = Vector<float>.Zero;
        foreach (var ratio in ratios)
        {
            // From -1/2 at the onset to 1/2 at T, where both arcs of the S-curve are 1/2 + 2u(1 - |u|).
            var along = ratio * scale - Vector.Create(Onset / (1 - Onset) + 0.5f);
            along = Vector.ClampNative(along, Vector.Create(-0.5f), Vector.Create(0.5f));
            votes += Vector.Create(0.5f) + along * 2 * (Vector<float>.One - Vector.Abs(along));
        }

        return votes;
    }

    /// <summary>Bubbles the larger half to the front and gives its least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> UpperMedian(Span<Vector<float>> values)
    {
        int rank = (values.Length - 1) / 2;
        for (int place = 0; place <= rank; place++)
        {
            for (int i = place + 1; i < values.Length; i++)
            {
                (values[place], values[i]) =
                    (Vector.MaxNative(values[place], values[i]), Vector.MinNative(values[place], values[i]));
            }
        }

        return values[rank];
    }
}
