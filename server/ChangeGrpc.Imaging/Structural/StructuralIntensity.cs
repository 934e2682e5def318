using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>
/// The whole way from a pair's standard scores to the intensity of the structure or the steady method.
/// </summary>
/// <param name="Edges">Null if slivers along edges count in full.</param>
public sealed record StructuralIntensity(StructuralChange Change, ChangeScale Scale, MovedEdges? Edges)
{
    /// <summary>How far beyond a window the dates must be given.</summary>
    public int Halo => StructuralChange.Halo + (Edges?.Halo ?? 0);

    /// <param name="surface">
    /// If given, the multiple of the background's spectral change that counts as much as the threshold.
    /// </param>
    /// <returns>The intensity; and with a surface, what it is without.</returns>
    public (Plane<float> Intensity, Plane<float>? Strict) Measure(
        BandStack before, BandStack after, Rectangle window, double? surface = null)
    {
        using Plane<float> earlier = before.Mean(), later = after.Mean();
        var wide = Rectangle.Inflate(window, Edges?.Halo ?? 0, Edges?.Halo ?? 0);
        var (score, magnitude) = Change.Score(before, after, (earlier, later), wide);
        using var planes = new BandStack([score, magnitude]);
        Scale.Apply(score, magnitude);
        Plane<float> Finished(Plane<float> intensity) =>
            Edges?.Discount(intensity, earlier, later, window) ?? intensity.Crop(window);
        if (surface is not { } multiple)
        {
            return (Finished(score), null);
        }

        Arithmetic.Divide(magnitude.Span, (float)(multiple / Scale.Threshold));
        TensorPrimitives.Max(magnitude.Span, score.Span, magnitude.Span);
        return (Finished(magnitude), Finished(score));
    }
}
