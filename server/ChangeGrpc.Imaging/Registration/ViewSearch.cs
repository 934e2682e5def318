using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>Finds how one whole view of some ground lies on another, to about a 500th of their size.</summary>
/// <remarks>
/// Views are compared by the directions of their edges, so they may differ in season, film or sensor. Both planes
/// start at the origin; more than about 1,000 px a side adds nothing. A flat view matches with a strength of zero.
/// Results do not depend on the threads.
/// </remarks>
public static class ViewSearch
{
    /// <summary>The scales that are tried go this far either way, a little beyond the 2 that is promised.</summary>
    private const double WidestScale = 2.15;

    private const int SweepSide = 128;
    private const int Turns = 96;

    /// <summary>Between turns, and logarithms of scales. Half of it moves a view's rim by a sample.</summary>
    private const double Step = Math.Tau / Turns;

    /// <summary>With fewer edges, even equal views would not stand far out from chance.</summary>
    private const int FewestEdges = 1500;

    /// <summary>The sides of the squares on which the best guesses are polished, and how many of them.</summary>
    private static readonly (int Side, int Guesses)[] Rounds = [(256, 24), (512, 3), (512, 1)];

    private static readonly int[] Sides = [512, 256, 128];

    /// <summary>The best shift, of up to about half of the views' size.</summary>
    public static ViewMatch Shift(Plane<float> before, Plane<float> after)
    {
        using ScalableView earlier = new(before), later = new(after);
        ViewMatch Try(int side)
        {
            using var comparison = new ViewComparison(earlier, later, 1, side);
            return comparison.Try(0, 1);
        }

        // Where the fine detail has all changed, or is speckle, the coarse may still agree.
        return Sides.Select(Try).FirstOrDefault(match => match.IsConvincing, Try(Sides[0]));
    }

    /// <summary>The best turn by any angle, scale from a half to 2, and shift.</summary>
    /// <remarks>
    /// Every turn and scale is tried on small squares, and the best few are polished on larger ones. That takes longer
    /// than matching key points or the spectra's magnitudes, but needs no single feature to have lasted.
    /// </remarks>
    /// <param name="pixelRatio">The planes' scale if that of the images which they were shrunk from is 1.</param>
    public static ViewMatch Similarity(
        Plane<float> before, Plane<float> after, double pixelRatio, ParallelOptions workers)
    {
        using ScalableView earlier = new(before), later = new(after);
        int reach = (int)Math.Round(Math.Log(WidestScale) / Step);
        return Best(earlier, later, Sweep(earlier, later, pixelRatio, reach, Turns, workers), workers);
    }

    /// <summary>The same for a turn of a few degrees and a scale near 1, in a fraction of the time.</summary>
    public static ViewMatch SlightTurn(Plane<float> before, Plane<float> after, ParallelOptions workers)
    {
        using ScalableView earlier = new(before), later = new(after);
        var guesses = Sweep(earlier, later, 1, reach: 1, turns: 5, workers);
        return Best(earlier, later, [.. guesses.OrderByDescending(guess => guess.Strength).Take(1)], workers);
    }

    /// <summary>
    /// How well two views of one size agree as they lie, in standard deviations of what chance gives, at the
    /// resolution where they agree best. NaN if they have too few edges to tell.
    /// </summary>
    public static double Likeness(Plane<float> before, Plane<float> after)
    {
        using ScalableView earlier = new(before), later = new(after);
        double InPlace(int side)
        {
            using var comparison = new ViewComparison(earlier, later, 1, side);
            return comparison.InPlace(side == Sides[0] ? FewestEdges : 0);
        }

        return Sides.Append(Sides[^1] / 2).Select(InPlace).Aggregate(Math.Max);
    }

    private static ViewMatch Best(
        ScalableView before, ScalableView after, ViewMatch[] guesses, ParallelOptions workers)
    {
        ViewMatch found = default;
        foreach (var (side, count) in Rounds)
        {
            ViewMatch[] best = [.. guesses.OrderByDescending(guess => guess.Strength).Take(count)];
            Parallel.For(0, best.Length, workers, index => best[index] = Polish(before, after, best[index], side));
            guesses = best;

            // Tilt and relief spoil the fit of fine detail first, and a coarser match then stands.
            var finer = best.DefaultIfEmpty().MaxBy(guess => guess.Strength);
            found = finer.IsConvincing || !found.IsConvincing ? finer : found;
        }

        return found;
    }

    /// <summary>The turns and scales that do better than those next to them.</summary>
    /// <param name="reach">How many steps the scale goes either way.</param>
    private static ViewMatch[] Sweep(
        ScalableView before, ScalableView after, double ratio, int reach, int turns, ParallelOptions workers)
    {
        var tried = new ViewMatch[2 * reach + 1][];
        Parallel.For(0, tried.Length, workers, row =>
        {
            double scale = ratio * Math.Exp((row - reach) * Step);
            using var comparison = new ViewComparison(before, after, scale, SweepSide);
            tried[row] = [.. Enumerable.Range(-turns / 2, turns).Select(turn => comparison.Try(turn * Step, scale))];
        });
        double Around(int row, int turn) => Enumerable.Range(0, 9).Max(near =>
            tried[Math.Clamp(row + near / 3 - 1, 0, 2 * reach)][(turn + near % 3 - 1 + turns) % turns].Strength);
        return
        [
            .. from row in Enumerable.Range(0, tried.Length)
               from turn in Enumerable.Range(0, turns)
               where tried[row][turn].Strength > 0 && tried[row][turn].Strength >= Around(row, turn)
               select tried[row][turn],
        ];
    }

    /// <summary>Climbs along the turn and then along the scale.</summary>
    private static ViewMatch Polish(ScalableView before, ScalableView after, ViewMatch guess, int side)
    {
        using var comparison = new ViewComparison(before, after, guess.Scale, side);
        double step = comparison.Resolution;
        ViewMatch Climb(ViewMatch start, Func<double, ViewMatch> moved)
        {
            ViewMatch less = moved(-step), more = moved(step);
            var summit = moved(step * ViewComparison.Vertex(less.Strength, start.Strength, more.Strength));
            return ((ViewMatch[])[summit, start, less, more]).MaxBy(match => match.Strength);
        }

        var turned = Climb(
            comparison.Try(guess.Angle, guess.Scale), by => comparison.Try(guess.Angle + by, guess.Scale));
        return Climb(turned, by => comparison.Try(turned.Angle, turned.Scale * Math.Exp(by)));
    }
}
