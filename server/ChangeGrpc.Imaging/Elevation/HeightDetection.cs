using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Tells the lowered and raised ground from the error of a difference of heights.</summary>
/// <remarks>
/// It looks at single pixels, and then at means over ever wider neighbourhoods, whose error is smaller. At each scale
/// a region starts where error cannot explain the mean anywhere in a scene, and spreads over the ground that is beyond
/// the 95% level of detection. What was found is left out of the wider means, so a deep pit is not smeared.
/// </remarks>
/// <param name="Deviations">Of the mean at each scale on stable ground, in a pixel's own deviations.</param>
/// <param name="Starts">How many of those start a region.</param>
/// <param name="Resolution">No region starts at a smaller mean change than this, which rounding could make.</param>
public sealed record HeightDetection(float[] Deviations, float[] Starts, float Resolution)
{
    public const byte Same = 0, Lowered = 1, Raised = 2;

    /// <summary>How far a pixel's code depends on others.</summary>
    public const int Halo = (1 << Scales) + Scales * (Growth + 1) + Rims.Halo + LeastPixels;

    /// <summary>The widest mean reaches 15 pixels each way.</summary>
    private const int Scales = 5;

    /// <summary>How many pixels a region spreads at each scale.</summary>
    private const int Growth = 9;

    private const int LeastPixels = 4;

    /// <summary>Beside ground that has changed, so many deviations start a region.</summary>
    private const float BesideChange = 3.5f;

    /// <summary>The scale at which rims are measured.</summary>
    private const int RimScale = 2;

    /// <summary>No pixel that changed by less is coded as changed.</summary>
    public float LeastChange { get; init; }

    /// <summary>The mean that starts a region at the widest scale, in a pixel's deviations.</summary>
    public double Broadest => Deviations[^1] * Starts[^1];

    /// <param name="stable">Differences over their deviations, which are NaN off stable ground.</param>
    /// <param name="scenePixels">The more there are, the further error strays in some of them.</param>
    public static HeightDetection Fit(IReadOnlyList<Plane<float>> stable, double scenePixels, float resolution)
    {
        float[] deviations = new float[Scales];
        for (int scale = 0; scale < Scales; scale++)
        {
            Plane<float>[] means = [.. stable.Select(scores => StableMeans(scores, scale))];
            double measured = Spread.Clipped(DifferenceSample.Thinned(means, 60_000));
            deviations[scale] = (float)Math.Max(measured, IndependentDeviation(scale));
            Array.ForEach(means, plane => plane.Dispose());
        }

        // A deviation that was measured on few independent places is itself in doubt, as in Student's distribution.
        double start = Math.Max(5, Math.Sqrt(2 * Math.Log(scenePixels)));
        double pixels = stable.Sum(plane => (double)DifferenceSample.CountValid(plane));
        double sharing = Math.Pow(deviations[^1] / IndependentDeviation(Scales - 1), 2);
        float Start(int scale)
        {
            double places = pixels / Math.Max(sharing, Math.Pow(IndependentDeviation(scale), -2));
            return (float)(start * Math.Min(2, 1 + (start * start + 1) / (4 * places)));
        }

        return new(deviations, [.. Enumerable.Range(0, Scales).Select(Start)], resolution);
    }

    /// <summary>The codes of a plane, with <see cref="Same"/> at nodata. Beyond the plane counts as nodata.</summary>
    /// <param name="errors">The deviation of each difference.</param>
    public Plane<byte> Find(Plane<float> differences, Plane<float> errors)
    {
        using var scores = differences.Crop(differences.Window);
        Arithmetic.Divide(scores.Span, errors.Span);
        HoldEdges(scores);
        using var left = scores.Crop(scores.Window);
        var growth = new SeededGrowth(scores.Window, Growth);
        for (int scale = 0; scale < Scales; scale++)
        {
            var (sums, cover) = Sums(left, scale);
            using (sums)
            using (cover)
            {
                Pixelwise.Map(SignificanceAt(scale), sums.Span, cover.Span, errors.Span, sums.Span);
                Nodata.Copy(left, sums);
                growth.Spread(sums.Span, Starts[scale], BesideChange, Spread.Confidence, left.Span);
            }
        }

        if (growth.HasAny)
        {
            using var means = Padding.Tent(scores, RimScale, float.NaN);
            left.Span.Fill(1);
            Pixelwise.Map(SignificanceAt(RimScale), means.Span, left.Span, errors.Span, means.Span);
            Rims.Add(growth.Codes, means);
            Tidy(growth.Codes, differences);
        }

        return growth.Codes;
    }

    /// <summary>The deviation of a scale's mean of independent errors of deviation one.</summary>
    private static double IndependentDeviation(int scale)
    {
        double side = 1 << scale;
        return (2 * side * side + 1) / (3 * side * side * side);
    }

    /// <summary>The weighted sum of the valid scores around each pixel, and the share of the weight that they have.</summary>
    private static (Plane<float> Sums, Plane<float> Cover) Sums(Plane<float> scores, int scale)
    {
        using var part = new Plane<float>(scores.Window);
        Arithmetic.Fill(scores.Span, 0, part.Span);
        var sums = Padding.Tent(part, scale, 0);
        Arithmetic.Validity(scores.Span, part.Span);
        return (sums, Padding.Tent(part, scale, 0));
    }

    private static Plane<float> StableMeans(Plane<float> scores, int scale)
    {
        var (sums, cover) = Sums(scores, scale);
        using (cover)
        {
            float[] covers = DifferenceSample.Thinned([cover], 500);
            float fullest = covers.Length > 0 ? covers.Max() : 1;
            Pixelwise.Map(new WellCovered(0.8f * fullest), sums.Span, cover.Span, scores.Span, sums.Span);
            return sums;
        }
    }

    /// <summary>Heights beside a void are extrapolated, and often poor. They may join a region, but not start one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HoldEdges(Plane<float> scores)
    {
        using var padded = Padding.Around(scores, 1, float.NaN);
        var window = scores.Window;
        float[] upright = new float[window.Width];
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = padded.Row(y);
            Arithmetic.Subtract(padded.Row(y - 1, window), padded.Row(y + 1, window), upright);
            Arithmetic.Subtract(upright, row[..window.Width], upright);
            Pixelwise.Map(default(Holding), scores.Row(y), upright, row[2..], scores.Row(y));
        }
    }

    private Significance SignificanceAt(int scale) => new(1 / Deviations[scale], Starts[scale] / Resolution);

    /// <summary>Takes out what changed by less than the least, and then specks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tidy(Plane<byte> codes, Plane<float> differences)
    {
        var each = codes.Span;
        var heights = differences.Span;
        for (int at = 0; LeastChange > 0 && at < each.Length; at++)
        {
            each[at] = (each[at] == Lowered ? -heights[at] : heights[at]) >= LeastChange ? each[at] : Same;
        }

        foreach (var speck in Patch.Find(codes, Lowered).Concat(Patch.Find(codes, Raised)))
        {
            if (speck.Area < LeastPixels)
            {
                speck.Paint(codes, Same);
            }
        }
    }

    /// <summary>A sum in its own deviations, or less if its mean change is near the resolution.</summary>
    private readonly struct Significance(float perDeviation, float perHeight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var cover = Vector.MaxNative(b, Vector.Create(0.05f));
            var factor = Vector.MinNative(Vector.SquareRoot(cover) * perDeviation, c * perHeight);
            return a * factor / cover;
        }
    }

    private readonly struct Holding : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.IsNaN(b + c), Vector.Clamp(a, Vector.Create(-2.5f), Vector.Create(2.5f)), a);
    }

    private readonly struct WellCovered(float leastCover) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.AndNot(Vector.As<int, float>(Vector.GreaterThan(b, Vector.Create(leastCover))), Vector.IsNaN(c)),
            a / b,
            Vector.Create(float.NaN));
    }
}
