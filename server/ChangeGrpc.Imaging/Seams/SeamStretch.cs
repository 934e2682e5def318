using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Seams;

/// <summary>Some rows of a seam at full resolution: where it lies, and the ground on its two sides.</summary>
/// <param name="Places">As those of a <see cref="Seam"/>.</param>
/// <param name="Near">For each band of both dates and each row, the mean of a strip before the seam, or NaN.</param>
/// <param name="Far">The same beyond it.</param>
public sealed record SeamStretch(int[] Places, float[][] Near, float[][] Far)
{
    /// <summary>How far from the seam a strip starts, which keeps resampling out of it, and where it ends.</summary>
    private const int Gap = 2, Strip = 10;

    private static readonly SeamTracing Tracing = new(leg: 12, turnCost: 1);

    /// <summary>The window that <see cref="Trace"/> needs for some rows of a seam that is known roughly.</summary>
    /// <param name="slack">How many pixels it may be off.</param>
    public static Rectangle WindowOf(Seam rough, int start, int count, int slack)
    {
        int[] places = rough.Places[start..(start + count)];
        (int from, int width) = (places.Min() - slack - Strip, places.Max() - places.Min() + 2 * (slack + Strip) + 1);
        return rough.IsHorizontal ? new(start, from, count, width) : new(from, start, width, count);
    }

    /// <param name="both">The earlier bands and then the later ones.</param>
    public static SeamStretch Trace(Seam rough, BandStack both, int slack)
    {
        using var bands = new BandStack(
            both.Select(band => rough.IsHorizontal ? SeamSearch.Transposed(band) : band.Crop(band.Window)));
        var window = bands.Window;
        using var earlier = new BandStack(bands.Take(bands.Count / 2)).Mean();
        using var later = new BandStack(bands.Skip(bands.Count / 2)).Mean();
        using var ratio = SeamSteps.Ratio(earlier, later);
        using var steps = new SeamSteps(ratio, near: 0, far: 2);
        using Plane<float> odds = new(window, 0), corridor = new(window with { X = 0, Width = 2 * slack + 1 });
        steps.AddOdds(rough.Step, odds);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            odds.Row(y, corridor.Window with { X = rough.Places[y] - slack }).CopyTo(corridor.Row(y));
        }

        // Beside the corridor a path gathers nothing, so it stays inside where everything is worth more than that.
        const float Stay = 100;
        TensorPrimitives.Add(corridor.Span, Stay, corridor.Span);
        int[] places =
            [.. Tracing.Best(corridor).Places.Select((x, row) => rough.Places[window.Y + row] - slack + x)];
        float Mean(Plane<float> band, int x, int y) =>
            TensorPrimitives.Average<float>(band.Row(y, window with { X = x, Width = Strip - Gap }));
        float[][] Means(int from) =>
            [.. bands.Select(band => places.Select((x, row) => Mean(band, x + from, window.Y + row)).ToArray())];
        return new SeamStretch(places, Means(-Strip), Means(Gap));
    }
}
