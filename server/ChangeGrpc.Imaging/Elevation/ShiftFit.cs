using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// Finds the horizontal shift between two surfaces, in those directions in which the terrain shows one.
/// </summary>
public sealed class ShiftFit
{
    /// <summary>How far from its guess it looks, in pixels.</summary>
    public const int Range = 30;

    private const int MostSteps = 40;
    private const float LongestStep = 2;
    private const float LeastDoubt = 0.08f;
    private const int Probes = 1200;

    private readonly SurfacePoints points;
    private readonly Vector3[] compared;
    private readonly Point guess;
    private readonly float resolution;

    /// <param name="guess">The shift around which the blocks' later date was read.</param>
    /// <param name="resolution">The largest difference of heights that rounding can make.</param>
    public ShiftFit(IReadOnlyList<SurveyBlock> blocks, Point guess, float resolution)
    {
        (points, this.guess, this.resolution) = (new SurfacePoints(blocks), guess, resolution);
        compared = new Vector3[points.Samples.Length];
    }

    /// <summary>From the guess; and from the best match in all of the range, if that is clearly better.</summary>
    public FoundShift Find()
    {
        var near = Settle(new Vector2(guess.X, guess.Y), doubt: 2);
        (int From, int To)[] probes = [.. MostTelling()];
        points.Compare(near.Shift, compared);
        double misfit = probes.Select(pair => Math.Abs(compared[pair.To].Z - compared[pair.From].Z))
            .Where(float.IsFinite)
            .DefaultIfEmpty(float.PositiveInfinity)
            .Average();
        var (best, least) = Search(probes);
        if (!(least < 0.85 * misfit))
        {
            return near;
        }

        var far = Settle(new Vector2(best.X, best.Y), doubt: 1);
        return far.Directions >= near.Directions && far.Coherence > Math.Max(0.5, near.Coherence) ? far : near;
    }

    /// <summary>From a shift that is nearly right.</summary>
    public FoundShift Refine(Vector2 start) => Settle(start, doubt: 0.3f);

    private FoundShift Settle(Vector2 start, float doubt)
    {
        var (shift, equations) = Descend(start, doubt, only: null);
        var axes = equations.Axes();
        double mostRelief = equations.Along(axes[0]).Relief;
        Vector2[] shown =
            [.. axes.Where(axis => Shows(equations.Along(axis), Vector2.Dot(shift, axis), mostRelief))];
        if (shown is [var only])
        {
            (shift, equations) = Descend(only * Vector2.Dot(shift, only), doubt: 0.3f, only);
        }

        return shown.Length == 0 || !IsInRange(shift)
            ? default
            : new FoundShift(shift, shown.Length, equations.Along(shown[0]).Coherence);
    }

    /// <summary>
    /// Whether a shift along a direction is the terrain's, and not that of noise, rounding or a heap.
    /// </summary>
    private bool Shows(ShiftEquations.Evidence evidence, double shift, double mostRelief) =>
        (evidence.Coherence > 0.6 || evidence.Certainty > 5)
        && evidence.Relief > Math.Max(0.1 * resolution, 0.03 * mostRelief)
        && evidence.Agreeing > 0.3
        && Math.Abs(evidence.Step) < 0.1
        && (evidence.Error < 0.1 || Math.Abs(shift) > 3 * evidence.Error);

    private bool IsInRange(Vector2 shift) =>
        Math.Max(Math.Abs(shift.X - guess.X), Math.Abs(shift.Y - guess.Y)) <= Range + 2;

    private (Vector2 Shift, ShiftEquations Equations) Descend(Vector2 shift, float doubt, Vector2? only)
    {
        for (int count = 1; ; count++)
        {
            points.Compare(shift, compared);
            var equations = new ShiftEquations(points, compared, doubt, 0.1f * resolution);
            var step = Vector2.Zero;
            var axes = only is { } given ? [given] : equations.Axes();
            double mostRelief = equations.Along(axes[0]).Relief;
            foreach (var axis in axes)
            {
                // Along a ridge there is nothing to find, and the shift would only wander.
                var evidence = equations.Along(axis);
                bool isIdle = axis != axes[0] && evidence.Relief < 0.01 * mostRelief && doubt <= LeastDoubt;
                step += isIdle ? default : axis * Math.Clamp((float)evidence.Step, -LongestStep, LongestStep);
            }

            if (count == MostSteps || !IsInRange(shift) || (step.Length() < 0.002f && doubt <= LeastDoubt))
            {
                return (shift, equations);
            }

            shift += step;
            doubt = Math.Max(LeastDoubt, Math.Max(0.45f * doubt, step.Length()));
        }
    }

    /// <summary>The near pairs between which the slope changes most.</summary>
    private IEnumerable<(int From, int To)> MostTelling()
    {
        (int From, int To)[] near = [.. points.Pairs[0], .. points.Pairs[1]];
        float[] bends = Array.ConvertAll(
            near, pair => -Vector2.DistanceSquared(points.Samples[pair.From].Rise, points.Samples[pair.To].Rise));
        int[] order = [.. Enumerable.Range(0, near.Length)];
        Array.Sort(bends, order);
        int step = Math.Max(1, near.Length / 8 / Probes);
        return order.Where((_, rank) => rank % step == 0).Take(Probes).Order().Select(place => near[place]);
    }

    /// <summary>The whole shift, at every other pixel of the range, that leaves the least mean misfit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Point Shift, double Misfit) Search((int From, int To)[] probes)
    {
        var best = (Shift: guess, Misfit: double.PositiveInfinity);
        for (int y = guess.Y - Range; y <= guess.Y + Range; y += 2)
        {
            for (int x = guess.X - Range; x <= guess.X + Range; x += 2)
            {
                (double sum, int count, var shift) = (0, 0, new Point(x, y));
                double hopeless = best.Misfit * probes.Length;
                for (int at = 0; at < probes.Length && sum < hopeless; at++)
                {
                    float misfit = points.Difference(probes[at].To, shift) - points.Difference(probes[at].From, shift);
                    (sum, count) = float.IsNaN(misfit) ? (sum, count) : (sum + Math.Abs(misfit), count + 1);
                }

                best = count > probes.Length / 2 && sum / count < best.Misfit ? (shift, sum / count) : best;
            }
        }

        return best;
    }
}
