using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The standard deviation of a pixel's difference of heights, by its slope.</summary>
/// <param name="Deviations">For each code of <see cref="Slopes"/>.</param>
public sealed record ErrorBySlope(SlopeClass[] Classes, float[] Deviations)
{
    private const int LeastPixels = 300;

    /// <summary>
    /// On ground steeper than any that is stable, the error grows as a shift of so many pixels makes it.
    /// </summary>
    private const double Slip = 0.15;

    private static readonly int[] Limits = [2, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90];

    /// <summary>That of the class which holds the median slope.</summary>
    public double Typical
    {
        get
        {
            int left = Classes.Sum(each => each.Pixels) / 2;
            return Classes.First(each => (left -= each.Pixels) < 0).Deviation;
        }
    }

    /// <param name="ground">Differences that are NaN off stable ground, with their slopes. Some are valid.</param>
    /// <param name="pixel">The side of a pixel, in the unit of the heights.</param>
    public static ErrorBySlope Fit(
        IEnumerable<(Plane<float> Differences, Plane<byte> Slopes)> ground, double pixel, double leastError)
    {
        int[] classOf =
        [
            .. Enumerable.Range(0, Slopes.Codes)
                .Select(code => Array.FindIndex(Limits, limit => Slopes.Degrees(code) < limit)),
        ];
        List<float>[] values = [.. Limits.Select(_ => new List<float>())];
        long[] counts = new long[Slopes.Codes];
        foreach (var (differences, slopes) in ground)
        {
            Sort(differences.Span, slopes.Span, classOf, values, counts);
        }

        List<SlopeClass> classes = [];
        for (int first = 0, last = 0; last < Limits.Length; last++)
        {
            int Count(Range some) => values[some].Sum(each => each.Count);
            int beyond = Count((last + 1)..);
            if (Count(first..(last + 1)) > 0
                && (beyond == 0 || Math.Min(Count(first..(last + 1)), beyond) >= LeastPixels))
            {
                List<float> own = [];
                Array.ForEach(values[first..(last + 1)], each => own.AddRange(each));
                double slope = Enumerable.Range(0, Slopes.Codes)
                    .Where(code => classOf[code] >= first && classOf[code] <= last)
                    .Sum(code => counts[code] * Slopes.Degrees(code)) / own.Count;
                double deviation = Math.Max(leastError, Spread.Clipped(CollectionsMarshal.AsSpan(own)));
                classes.Add(new(first > 0 ? Limits[first - 1] : 0, Limits[last], slope, own.Count, deviation));
                first = last + 1;
            }
        }

        return new([.. classes], [.. Enumerable.Range(0, Slopes.Codes).Select(code => At(classes, code, pixel))]);
    }

    /// <summary>Each pixel's deviation; NaN where its difference is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Of(SurfaceDifference difference)
    {
        var errors = new Plane<float>(difference.Slope.Window);
        var codes = difference.Slope.Span;
        var each = errors.Span;
        float[] table = Deviations;
        for (int at = 0; at < codes.Length; at++)
        {
            each[at] = table[codes[at]];
        }

        Pixelwise.Map(default(Greatest), each, difference.LeastErrors.Span, each);
        Nodata.Copy(difference.Heights, errors);
        return errors;
    }

    /// <summary>
    /// The 95% level of detection over a window of some deviations, to two digits, which compress well.
    /// </summary>
    public static Plane<float> Levels(Plane<float> deviations, Rectangle window)
    {
        var levels = deviations.Crop(window);
        Pixelwise.Map(default(Levelling), levels.Span, levels.Span);
        return levels;
    }

    private static float At(List<SlopeClass> classes, int code, double pixel)
    {
        double slope = Slopes.Degrees(code);
        int next = classes.FindIndex(each => each.Slope > slope);
        if (next < 0)
        {
            double further = Slopes.Tangent(code) - Math.Tan(double.DegreesToRadians(classes[^1].Slope));
            return (float)double.Hypot(classes[^1].Deviation, Slip * pixel * further);
        }

        var (low, high) = (classes[Math.Max(0, next - 1)], classes[next]);
        return (float)double.Lerp(
            low.Deviation, high.Deviation, next == 0 ? 0 : (slope - low.Slope) / (high.Slope - low.Slope));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(
        ReadOnlySpan<float> differences, ReadOnlySpan<byte> slopes, int[] classOf, List<float>[] values, long[] counts)
    {
        for (int at = 0; at < differences.Length; at++)
        {
            if (!float.IsNaN(differences[at]))
            {
                values[classOf[slopes[at]]].Add(differences[at]);
                counts[slopes[at]]++;
            }
        }
    }

    private readonly struct Levelling : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.AsVectorSingle(
            (Vector.AsVectorInt32(a * Spread.Confidence) + Vector.Create(1 << 15)) & Vector.Create(-1 << 16));
    }
}
