using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;

namespace Refit;

/// <summary>How a change map agrees with a reference: the changed pixels that it found, and all its errors.</summary>
internal readonly record struct Tally(long Hits, long Errors)
{
    /// <summary>With no change and no false alarm, a map is flawless.</summary>
    public double F1 => Errors == 0 ? 1 : 2.0 * Hits / (2 * Hits + Errors);

    public static Tally operator +(Tally one, Tally other) => new(one.Hits + other.Hits, one.Errors + other.Errors);

    /// <summary>Of the map that the engine would make of an intensity, which is rounded in place as there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Tally Of(Plane<float> intensity, double threshold, Plane<byte> truth)
    {
        Arithmetic.Coarsen(intensity.Span);
        using var map = ChangeMask.AtThreshold(intensity, (float)threshold);
        ReadOnlySpan<byte> mapped = map.Span, labels = truth.Span;
        (long hits, long errors) = (0, 0);
        for (int at = 0; at < labels.Length; at++)
        {
            (bool isFound, bool isChange) = (mapped[at] == ChangeMask.Changed, labels[at] == ChangeMask.Changed);
            hits += isFound && isChange ? 1 : 0;
            errors += isFound != isChange && labels[at] != ChangeMask.NoData ? 1 : 0;
        }

        return new Tally(hits, errors);
    }
}
