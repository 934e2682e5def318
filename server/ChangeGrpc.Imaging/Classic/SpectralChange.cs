using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>Measures of change in the spectrum of each pixel alone.</summary>
/// <remarks>
/// <code>
/// magnitude           = |d|, with d = after - before
/// gradient difference = √Σ (dᵢ₊₁ - dᵢ)²
/// correlation angle   = arccos r(before, after)
/// </code>
/// </remarks>
public static class SpectralChange
{
    /// <summary>Change vector analysis (Malila 1980): the length of the difference.</summary>
    public static Plane<float> Magnitude(BandStack before, BandStack after)
    {
        using var difference = BandStack.Difference(before, after);
        return difference.Length();
    }

    /// <summary>
    /// Spectral gradient difference (Chen et al. 2013): the length of the change in the steps from each band to the
    /// next.
    /// </summary>
    public static Plane<float> GradientDifference(BandStack before, BandStack after)
    {
        using var difference = BandStack.Difference(before, after);
        using var steps = new BandStack(difference.Zip(difference.Skip(1), Arithmetic.Difference));
        return steps.Length();
    }

    /// <summary>
    /// Spectral correlation (Carvalho et al. 2011): the angle in radians whose cosine is Pearson's r of the two
    /// spectra.
    /// </summary>
    /// <param name="flat">
    /// A spectrum that varies by less than this has little shape, and is like any other such.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> CorrelationAngle(BandStack before, BandStack after, float flat)
    {
        var angle = new Plane<float>(before.Window);
        using var earlierMean = before.Mean();
        using var laterMean = after.Mean();
        using var earlier = new BandStack(before.Select(band => Arithmetic.Difference(earlierMean, band)));
        using var later = new BandStack(after.Select(band => Arithmetic.Difference(laterMean, band)));
        using var first = earlier.Length();
        using var second = later.Length();
        using var between = Magnitude(earlier, later);
        var angles = angle.Span;
        for (int at = 0; at < angles.Length; at++)
        {
            // The law of cosines in its half-angle form, which is exact for equal spectra.
            (float a, float b, float c) = (first.Span[at], second.Span[at], between.Span[at]);
            angles[at] = 2 * MathF.Asin(
                MathF.Sqrt(Math.Clamp((c * c - (a - b) * (a - b)) / (4 * (a * b + flat * flat)), 0, 1)));
        }

        return angle;
    }
}
