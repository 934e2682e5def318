using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Looks for the greatest break in the courses of as many pixels as a vector holds.</summary>
/// <remarks>
/// As in CCDC (Zhu and Woodcock 2014), a pixel's course is a level and a yearly wave, and change is a run of looks
/// that leave it. We add the scene's own curve as a regressor, and look both ways in time, so that no first year is
/// needed. From a guess, an old and a new course are fitted to the two sides with Cauchy weights, and the break moves
/// to where they explain the looks best. No lane affects another.
/// </remarks>
internal sealed class BreakSearch
{
    private const int Rounds = 3;

    /// <summary>Under this significance of the guess no break could be large enough, so none is looked for.</summary>
    private const float WorthALook = 12;

    /// <summary>In noise: the residual at which a look has half its weight in a fit, and in dating.</summary>
    private const float FitWidth = 2.5f, DatingWidth = 1.5f;

    /// <summary>In noise: the most that one look adds to a pixel's own scatter.</summary>
    private const float Wildest = 6;

    /// <summary>A break must reach so many times the pixel's scatter, and so many standard errors more.</summary>
    private const float LeastSize = 2.3f, StandardErrors = 2.5f;

    /// <summary>The evidence from which a look shows the new course.</summary>
    private const float Showing = 0.5f;

    /// <summary>The ground has returned if the last looks take back this evidence, and this share of it all.</summary>
    private const float Returning = 1.5f, ReturningShare = 0.1f;

    /// <summary>Two courses must beat one by this evidence for each look of the shorter side, up to three.</summary>
    private const float Needed = 1.5f;

    /// <summary>Most ground swings about as the scene does, while new ground may not swing at all.</summary>
    private static readonly Vector4 OldRidge = new(1e-3f, 100, 1, 1), NewRidge = new(1e-3f, 10, 1, 1);

    private readonly BreakRule rule;
    private readonly Vector4[] regressors;
    private readonly CourseFit fit;
    private readonly BreakGuess guess;
    private readonly Course[] usual, unbroken, earlier, later, joint;

    /// <summary>For each look. The misfits are mean squares over the bands, in the look's own noise.</summary>
    private readonly Vector<float>[] judged, before, after, oldMisfits, newMisfits, evidence;

    private Vector<float> scatter;

    public BreakSearch(SceneModel scene, BreakRule rule)
    {
        (this.rule, regressors) = (rule, scene.Regressors());
        (fit, guess) = (new CourseFit(regressors), new BreakGuess(scene, rule, regressors));
        Course[] Courses() => new Course[scene.Bands];
        Vector<float>[] Looks() => new Vector<float>[scene.Looks + 1];
        (usual, unbroken, earlier, later, joint) = (Courses(), Courses(), Courses(), Courses(), Courses());
        (judged, before, after) = (Looks(), Looks(), Looks());
        (oldMisfits, newMisfits, evidence) = (Looks(), Looks(), Looks());
        (Old, New) = (new Vector<float>[scene.Bands], new Vector<float>[scene.Bands]);
    }

    /// <summary>A <see cref="BreakState"/>. All that follows holds only where that is a break.</summary>
    public Vector<int> State { get; private set; }

    /// <summary>The first look of the new course.</summary>
    public Vector<float> Look { get; private set; }

    /// <summary>For each band, the mean anomaly after the break by the old course.</summary>
    public Vector<float>[] Old { get; }

    /// <summary>The same by the new one.</summary>
    public Vector<float>[] New { get; }

    /// <summary>For each look, how much better the new course explains the looks from there on than the old.</summary>
    public ReadOnlySpan<Vector<float>> Evidence => evidence;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(PixelSeries pixels)
    {
        fit.Solve(pixels.Weights, pixels.Values, OldRidge, usual, unbroken);
        guess.Find(pixels, unbroken);
        State = Vector.LessThan(guess.Counts[^1], Vector.Create(2f)) & Vector.Create((int)BreakState.NoData);
        var isLikely = Vector.GreaterThan(
            guess.Significance, Vector.Create(WorthALook * rule.Strictness * rule.Strictness));
        if (isLikely == Vector<int>.Zero)
        {
            return;
        }

        Start(pixels.Weights);
        for (int round = 0; round < Rounds; round++)
        {
            fit.Solve(before, pixels.Values, OldRidge, usual, earlier);
            fit.Solve(after, pixels.Values, NewRidge, earlier, later);
            Measure(pixels.Values);
            Move();
            Reweigh();
        }

        var state = isLikely & IsLarge() & Persistence();
        State |= state == Vector<int>.Zero ? state : state & IsNeeded(pixels.Values);
    }

    /// <summary>
    /// How far a look lies from its pixel's course, in noise; NaN in a gap or beyond a break's horizon.
    /// </summary>
    public Vector<float> Residual(PixelSeries pixels, int look, int band)
    {
        var isBroken = Vector.Equals(State, Vector.Create((int)BreakState.Lasting));
        var at = regressors[look];
        var broken = Vector.ConditionalSelect(IsAfter(look), later[band].At(at), earlier[band].At(at));
        var weight = Vector.ConditionalSelect(isBroken, judged[look], pixels.Weights[look]);
        return Vector.ConditionalSelect(
            Vector.GreaterThan(weight, default),
            pixels.Values[band * regressors.Length + look]
                - Vector.ConditionalSelect(isBroken, broken, unbroken[band].At(at)),
            Vector.Create(float.NaN));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Where(Vector<int> holds, Vector<float> value) =>
        Vector.ConditionalSelect(holds, value, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<int> IsAfter(int look) => Vector.GreaterThanOrEqual(Vector.Create((float)look), Look);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Misfit(ReadOnlySpan<Vector<float>> values, Course[] courses, int look)
    {
        Vector<float> squares = default;
        for (int band = 0; band < courses.Length; band++)
        {
            var residual = values[band * regressors.Length + look] - courses[band].At(regressors[look]);
            squares += residual * residual;
        }

        return squares * judged[look] * (1f / courses.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(ReadOnlySpan<Vector<float>> weights)
    {
        (Look, var (from, until)) = (guess.Look, guess.Horizon);
        for (int look = 0; look < weights.Length; look++)
        {
            var at = Vector.Create((float)look);
            judged[look] = Where(Vector.GreaterThanOrEqual(at, from) & Vector.LessThan(at, until), weights[look]);
            after[look] = Where(IsAfter(look), judged[look]);
            before[look] = judged[look] - after[look];
        }
    }

    /// <summary>Each look's misfit to both courses, and the pixel's own scatter around them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(ReadOnlySpan<Vector<float>> values)
    {
        Vector<float> total = default, count = default;
        for (int look = 0; look < regressors.Length; look++)
        {
            var (was, now) = (Misfit(values, earlier, look), Misfit(values, later, look));
            (oldMisfits[look], newMisfits[look]) = (was, now);
            var misfit = Vector.SquareRoot(Vector.ConditionalSelect(IsAfter(look), now, was));
            total += Vector.MinNative(misfit, Vector.Create(Wildest));
            count += Vector.Ceiling(judged[look]);
        }

        scatter = Vector.Max(total / Vector.Max(count - Vector.Create(2f), Vector<float>.One), Vector<float>.One);
    }

    /// <summary>Puts the break at the clear look from which the evidence for the new course is greatest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move()
    {
        var width = scatter * scatter * (DatingWidth * DatingWidth);
        var (best, chosen) = (Vector.Create(float.MinValue), Look);
        for (int look = regressors.Length - 1; look >= 0; look--)
        {
            evidence[look] = evidence[look + 1] + Vector.Log((width + oldMisfits[look]) / (width + newMisfits[look]));
            var isBetter = Vector.GreaterThan(evidence[look], best) & Vector.GreaterThan(judged[look], default);
            best = Vector.ConditionalSelect(isBetter, evidence[look], best);
            chosen = Vector.ConditionalSelect(isBetter, Vector.Create((float)look), chosen);
        }

        Look = chosen;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reweigh()
    {
        for (int look = 0; look < regressors.Length; look++)
        {
            var misfit = Vector.ConditionalSelect(IsAfter(look), newMisfits[look], oldMisfits[look]);
            var weight = judged[look] / (Vector<float>.One + misfit * (1 / (FitWidth * FitWidth)));
            after[look] = Where(IsAfter(look), weight);
            before[look] = weight - after[look];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<int> IsLarge()
    {
        Vector<float> since = default, until = default, size = default;
        for (int look = 0; look < regressors.Length; look++)
        {
            since += after[look];
            until += before[look];
        }

        for (int band = 0; band < earlier.Length; band++)
        {
            Vector<float> was = default, now = default;
            for (int look = 0; look < regressors.Length; look++)
            {
                was += after[look] * earlier[band].At(regressors[look]);
                now += after[look] * later[band].At(regressors[look]);
            }

            (Old[band], New[band]) = (was / since, now / since);
            size += (New[band] - Old[band]) * (New[band] - Old[band]);
        }

        var error = Vector.SquareRoot(Vector<float>.One / since + Vector<float>.One / until);
        var needed = (Vector.Create(LeastSize) + error * StandardErrors) * scatter * rule.Strictness;
        return Vector.GreaterThan(size, needed * needed * earlier.Length);
    }

    /// <summary>
    /// Whether one course explains the same looks much worse. A short side may just not have shown the season yet.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<int> IsNeeded(ReadOnlySpan<Vector<float>> values)
    {
        Vector<float> gain = default, earlierLooks = default, laterLooks = default;
        for (int look = 0; look < regressors.Length; look++)
        {
            earlierLooks += Vector.Ceiling(before[look]);
            laterLooks += Vector.Ceiling(after[look]);
            before[look] += after[look];
        }

        fit.Solve(before, values, OldRidge, usual, joint);
        var width = scatter * scatter * (DatingWidth * DatingWidth);
        for (int look = 0; look < regressors.Length; look++)
        {
            var broken = Vector.ConditionalSelect(IsAfter(look), newMisfits[look], oldMisfits[look]);
            gain += Vector.Log((width + Misfit(values, joint, look)) / (width + broken));
        }

        return Vector.GreaterThan(gain, Vector.Min(Vector.Min(earlierLooks, laterLooks), Vector.Create(3f)) * Needed);
    }

    /// <summary>The state of a break that is large enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<int> Persistence()
    {
        Vector<float> shown = default, lowest = default, all = default, earlierLooks = default;
        for (int look = 0; look < regressors.Length; look++)
        {
            var isAfter = IsAfter(look);
            var shows = Vector.GreaterThan(evidence[look] - evidence[look + 1], Vector.Create(Showing));
            shown += Where(isAfter & shows, Vector<float>.One);
            lowest = Vector.MinNative(lowest, Where(isAfter, evidence[look]));
            all = Vector.MaxNative(all, evidence[look]);
            earlierLooks = Vector.ConditionalSelect(isAfter, earlierLooks, guess.Counts[look + 1]);
        }

        var stands = Vector.GreaterThan(lowest, -Vector.Create(Returning) - all * ReturningShare)
            & Vector.GreaterThanOrEqual(earlierLooks, guess.LeastBefore);
        var isLate = Vector.LessThan(guess.Counts[^1] - earlierLooks, Vector.Create(2f * rule.Looks));
        return stands & Vector.ConditionalSelect(
            Vector.GreaterThanOrEqual(shown, Vector.Create((float)rule.Looks)),
            Vector.Create((int)BreakState.Lasting),
            isLate & Vector.Create((int)BreakState.Recent));
    }
}
