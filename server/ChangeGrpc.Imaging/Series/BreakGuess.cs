using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Finds the look at which the residuals of some pixels' unbroken courses step most.</summary>
internal sealed class BreakGuess(SceneModel scene, BreakRule rule, Vector4[] regressors)
{
    /// <summary>In noise: a residual counts no more than this, so that one odd look does not decide.</summary>
    private const float Wildest = 6;

    /// <summary>
    /// A pixel with more than so many clear looks needs a second before a break, and with twice a third.
    /// </summary>
    private const int FewLooks = 6;

    private readonly (int From, int Until)[] horizons = rule.Horizons(scene.Days);
    private readonly float[] limits = Array.ConvertAll(scene.Clarity, clarity => Wildest / clarity);

    /// <summary>Running totals before each look.</summary>
    private readonly Vector<float>[] weights = new Vector<float>[scene.Looks + 1];

    private readonly Vector<float>[] residuals = new Vector<float>[scene.Bands * (scene.Looks + 1)];

    /// <summary>The number of clear looks before each look, and then in all.</summary>
    public Vector<float>[] Counts { get; } = new Vector<float>[scene.Looks + 1];

    /// <summary>
    /// How many must come before a break. In a long series, an odd first look is likelier than a change.
    /// </summary>
    public Vector<float> LeastBefore { get; private set; }

    public Vector<float> Look { get; private set; }

    /// <summary>The horizon of that look.</summary>
    public (Vector<float> From, Vector<float> Until) Horizon { get; private set; }

    /// <summary>The square of the step over its standard error, or zero if the pixel has too few looks.</summary>
    public Vector<float> Significance { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(PixelSeries pixels, ReadOnlySpan<Course> courses)
    {
        Accumulate(pixels, courses);
        int looks = scene.Looks;
        var least = Vector.Clamp(Vector.Ceiling(Counts[looks] / FewLooks), Vector<float>.One, Vector.Create(3f));
        Vector<float> best = default, chosen = default, first = default, last = default;
        for (int look = 1; look < looks; look++)
        {
            var (from, until) = horizons[look];
            var (before, after) = (weights[look] - weights[from], weights[until] - weights[look]);
            Vector<float> step = default;
            for (int at = 0; at < residuals.Length; at += looks + 1)
            {
                var contrast = (residuals[at + until] - residuals[at + look]) * before
                    - (residuals[at + look] - residuals[at + from]) * after;
                step += contrast * contrast;
            }

            step /= before * after * (before + after) * courses.Length + Vector.Create(1e-9f);
            var isBetter = Vector.GreaterThan(step, best) & Vector.GreaterThan(Counts[look + 1], Counts[look])
                & Vector.GreaterThanOrEqual(Counts[look] - Counts[from], least);
            best = Vector.ConditionalSelect(isBetter, step, best);
            chosen = Vector.ConditionalSelect(isBetter, Vector.Create((float)look), chosen);
            first = Vector.ConditionalSelect(isBetter, Vector.Create((float)from), first);
            last = Vector.ConditionalSelect(isBetter, Vector.Create((float)until), last);
        }

        (LeastBefore, Look, Horizon, Significance) = (least, chosen, (first, last), best);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(PixelSeries pixels, ReadOnlySpan<Course> courses)
    {
        var clear = pixels.Weights;
        for (int look = 0; look < clear.Length; look++)
        {
            weights[look + 1] = weights[look] + clear[look];
            Counts[look + 1] = Counts[look] + Vector.Ceiling(clear[look]);
        }

        for (int band = 0; band < courses.Length; band++)
        {
            var values = pixels.Values.Slice(band * clear.Length, clear.Length);
            var totals = residuals.AsSpan(band * (clear.Length + 1) + 1);
            var (course, total) = (courses[band], Vector<float>.Zero);
            for (int look = 0; look < clear.Length; look++)
            {
                var limit = Vector.Create(limits[look]);
                total += Vector.ClampNative(values[look] - course.At(regressors[look]), -limit, limit) * clear[look];
                totals[look] = total;
            }
        }
    }
}
