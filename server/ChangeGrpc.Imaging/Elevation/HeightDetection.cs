using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    public const int Halo = (1 << Scales) + Scales * (Growth + 1) + Rims.Halo + 2 * LeastPixels;

    /// <summary>The widest mean reaches 15 pixels each way.</summary>
    private const int Scales = 5;

    /// <summary>How many pixels a region spreads at each scale.</summary>
    private const int Growth = 8;

    /// <summary>One wild pixel becomes four when it is moved, and takes in a few neighbours by chance.</summary>
    private const int LeastPixels = 9;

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
    public static HeightDetection Fit(
        IReadOnlyList<Plane<float>> stable, double scenePixels, float resolution, ParallelOptions workers)
    {
        double pixels = stable.Sum(plane => (double)DifferenceSample.CountValid(plane));
        var means = new float[stable.Count][][];
        Parallel.For(0, means.Length, workers, block => means[block] = StableMeans(stable[block], pixels));
        float Deviation(int scale)
        {
            List<float> all = [];
            Array.ForEach(means, block => all.AddRange(block[scale]));
            return (float)Math.Max(Spread.Clipped(CollectionsMarshal.AsSpan(all)), IndependentDeviation(scale));
        }

        float[] deviations = [.. Enumerable.Range(0, Scales).Select(Deviation)];

        // A deviation that was measured on few independent places is itself in doubt, as in Student's distribution.
        double start = Math.Max(5, Math.Sqrt(2 * Math.Log(scenePixels))) + 0.5;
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
        WideningSums? sums = null;
        for (int scale = 0; scale < Scales; scale++)
        {
            sums ??= new WideningSums(left, Scales - 1);
            using var significance = sums.Map(scale, SignificanceAt(scale), errors);
            Nodata.Copy(left, significance);
            if (growth.Spread(significance.Span, Starts[scale], BesideChange, Spread.Confidence, left.Span))
            {
                sums.Dispose();
                sums = null;
            }
        }

        sums?.Dispose();
        if (growth.HasAny)
        {
            using var means = Padding.Tent(scores, RimScale, float.NaN);
            left.Span.Fill(1);
            Pixelwise.Map(SignificanceAt(RimScale), means.Span, left.Span, errors.Span, means.Span);
            RemoveSpecks(growth.Codes);
            Rims.Add(growth.Codes, means);
            KeepDeep(growth.Codes, differences);
            RemoveSpecks(growth.Codes);
        }

        return growth.Codes;
    }

    /// <summary>The deviation of a scale's mean of independent errors of deviation one.</summary>
    private static double IndependentDeviation(int scale)
    {
        double side = 1 << scale;
        return (2 * side * side + 1) / (3 * side * side * side);
    }

    /// <summary>For each scale, a sample of the means whose neighbourhoods are mostly stable.</summary>
    /// <param name="pixels">The stable ones of all the planes.</param>
    private static float[][] StableMeans(Plane<float> scores, double pixels)
    {
        using var sums = new WideningSums(scores, Scales - 1);
        int step = DifferenceSample.Step(pixels, 60_000);
        float[] Means(int scale)
        {
            using var covers = sums.Map(scale, default(Covering), scores);
            var means = new WellCovered(0.8f * TensorPrimitives.Max(covers.Span));
            using var kept = sums.Map(scale, means, scores);
            return DifferenceSample.Every(step, [kept]);
        }

        return [.. Enumerable.Range(0, Scales).Select(Means)];
    }

    /// <summary>
    /// Heights beside a void are extrapolated, and often poor. They may join a region, but not start one.
    /// </summary>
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

    /// <summary>Takes out what changed by less than the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepDeep(Plane<byte> codes, Plane<float> differences)
    {
        var each = codes.Span;
        var heights = differences.Span;
        for (int at = 0; LeastChange > 0 && at < each.Length; at++)
        {
            each[at] = (each[at] == Lowered ? -heights[at] : heights[at]) >= LeastChange ? each[at] : Same;
        }
    }

    private static void RemoveSpecks(Plane<byte> codes)
    {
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

    private readonly struct Covering : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => b;
    }

    private readonly struct WellCovered(float leastCover) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.AndNot(Vector.As<int, float>(Vector.GreaterThan(b, Vector.Create(leastCover))), Vector.IsNaN(c)),
            a / b,
            Vector.Create(float.NaN));
    }
}
