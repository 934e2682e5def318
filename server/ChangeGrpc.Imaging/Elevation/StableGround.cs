using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Finds the ground that did not move, and measures on it the level and the error of a pair.</summary>
/// <remarks>
/// The ground that lies on one level is a first guess. Its error lets change be detected, the rest is a better guess,
/// and all is measured again.
/// </remarks>
/// <param name="resolution">The largest difference of heights that rounding can make.</param>
public sealed class StableGround(IReadOnlyList<SurveyBlock> blocks, PixelSpacing spacing, Size scene, float resolution)
{
    private const int Rounds = 2;

    /// <summary>A pixel that is off by more deviations is a blunder or a small change, and not error.</summary>
    private const float Blunder = 5;

    /// <summary>Whether a tilt must be fitted or must not; null to find out.</summary>
    public bool? Tilts { get; init; }

    /// <summary>Whether the level is to be taken off. If not, it serves only to measure the error around it.</summary>
    public bool Levels { get; init; } = true;

    /// <summary>
    /// Fits the shift again on blocks whose usable ground is what was found stable; null to keep it.
    /// </summary>
    public Func<IReadOnlyList<SurveyBlock>, Vector2, FoundShift>? Refit { get; init; }

    public ParallelOptions Workers { get; init; } = new();

    private double LeastError => resolution / Blunder;

    /// <returns>Null if fewer than some pixels have heights at both dates.</returns>
    public SurfaceFit? Fit(FoundShift shift, int leastPixels)
    {
        var differences = Compare(shift.Shift);
        double offered = Count(differences.Select(each => each.Heights));
        if (offered < leastPixels)
        {
            return null;
        }

        var everywhere = Places(differences.Select(each => each.Heights));
        var cells = new LevelFit([.. differences.Select(each => each.Heights)], LeastError);
        var (level, deviation) = cells.Search(Tilts);
        float limit = (float)(3 * deviation + LeastError);
        var stable = Each(block => OnLevel(differences[block].Heights, level, cells.Side, limit));
        for (int round = 0; round < Rounds; round++)
        {
            var (errors, detection, scores) = Measure(differences, stable, level);
            Array.ForEach(scores, plane => plane.Dispose());
            var unchanged = Each(block => Unchanged(differences[block], level, errors, detection));
            stable = Count(unchanged) >= Math.Max(leastPixels, 0.05 * offered) ? unchanged : stable;
            if (round == 0 && Refit is not null)
            {
                shift = Refit([.. blocks.Zip(stable, (block, mask) => block with { Usable = mask })], shift.Shift);
                Array.ForEach(differences, each => each.Dispose());
                differences = Compare(shift.Shift);
            }

            var sound = Each(block => Sound(differences[block], stable[block], level, errors));
            level = Count(sound) > 0 ? new LevelFit(sound, LeastError).Fit(Tilts, everywhere) : level;
            Array.ForEach(sound, plane => plane.Dispose());
        }

        return Describe(shift, level, differences, stable, everywhere);
    }

    private static double Count(IEnumerable<Plane<float>> planes) =>
        planes.Sum(plane => (double)DifferenceSample.CountValid(plane));

    private static Scatter Places(IEnumerable<Plane<float>> planes) => planes
        .SelectMany(plane => Cell.Of(plane, 8))
        .Aggregate(default(Scatter), (sum, cell) => sum + Scatter.At(cell.X, cell.Y, cell.Pixels));

    private static double Nmad(Plane<float>[] planes) =>
        DifferenceSample.Thinned(planes, 100_000) is [_, ..] values ? Spread.Nmad(new Quantiles(values)) : 0;

    /// <summary>The heights less a level, and NaN where a mask is.</summary>
    private static Plane<float> Residuals(Plane<float> heights, Level level, Plane<float>? mask = null)
    {
        var residuals = heights.Crop(heights.Window);
        level.TakeFrom(residuals);
        Nodata.Copy(mask ?? heights, residuals);
        return residuals;
    }

    /// <summary>A mask of the cells whose mean is near a level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float> OnLevel(Plane<float> heights, Level level, int side, float limit)
    {
        var mask = Residuals(heights, level);
        using var means = Shrinking.Mean(mask, side);
        int halvings = int.Log2(side);
        for (int y = mask.Window.Top; y < mask.Window.Bottom; y++)
        {
            var row = mask.Row(y);
            var cells = means.Row(y >> halvings);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = Math.Abs(cells[x >> halvings]) <= limit ? row[x] : float.NaN;
            }
        }

        return mask;
    }

    /// <summary>
    /// A mask of the ground away from change. Change that is under three pixels wide stays in, since that is also
    /// what the error at walls and crests looks like.
    /// </summary>
    private static Plane<float> Unchanged(
        SurfaceDifference difference, Level level, ErrorBySlope errors, HeightDetection detection)
    {
        var mask = Residuals(difference.Heights, level);
        using var deviations = errors.Of(difference);
        using var codes = detection.Find(mask, deviations);
        using var changed = Codes.ToFloats(codes, codes.Window);
        Pixelwise.Map(new Beyond(0, 1, 0), changed.Span, changed.Span);
        Nodata.Copy(mask, changed);
        using var cores = Padding.Tent(changed, 1, float.NaN);
        Pixelwise.Map(new Beyond(0.999f, 1, 0), cores.Span, cores.Span);
        using var near = Padding.Tent(cores, 2, 0);
        Pixelwise.Map(new Beyond(0, float.NaN, 0), near.Span, near.Span);
        Nodata.Copy(near, mask);
        return mask;
    }

    /// <summary>Residuals on stable ground over their deviations, without blunders.</summary>
    private static Plane<float> Scores(
        SurfaceDifference difference, Plane<float> stable, Level level, ErrorBySlope errors)
    {
        var scores = Residuals(difference.Heights, level, stable);
        using var deviations = errors.Of(difference);
        Arithmetic.Divide(scores.Span, deviations.Span);
        Pixelwise.Map(new Beyond(Blunder, float.NaN, 0), scores.Span, deviations.Span);
        Nodata.Copy(deviations, scores);
        return scores;
    }

    /// <summary>The differences on stable ground, without blunders.</summary>
    private static Plane<float> Sound(
        SurfaceDifference difference, Plane<float> stable, Level level, ErrorBySlope errors)
    {
        using var scores = Scores(difference, stable, level, errors);
        return Residuals(difference.Heights, default, scores);
    }

    private SurfaceFit Describe(
        FoundShift shift, Level level, SurfaceDifference[] differences, Plane<float>[] stable, Scatter everywhere)
    {
        var (errors, detection, scores) = Measure(differences, stable, level);
        var correlation = Variogram.Fit(scores);
        var places = Places(stable);
        double levelVariance = Math.Max(correlation.OverDisc(places.Count) / 2, correlation.Between(places))
            * (level.IsTilted ? 1 + places.Leverage(everywhere) : 1);
        var unmoved = shift.Shift == default ? differences : Compare(default);
        return new SurfaceFit(
            shift,
            Levels ? level : default,
            errors,
            detection,
            new VolumeError(correlation, Levels && double.IsFinite(levelVariance) ? levelVariance : 0),
            Math.Min(1, places.Count / everywhere.Count),
            Nmad(Each(block => Residuals(unmoved[block].Heights, default, stable[block]))),
            Nmad(Each(block => Residuals(differences[block].Heights, Levels ? level : default, stable[block]))));
    }

    private (ErrorBySlope Errors, HeightDetection Detection, Plane<float>[] Scores) Measure(
        SurfaceDifference[] differences, Plane<float>[] stable, Level level)
    {
        var residuals = Each(block => Residuals(differences[block].Heights, level, stable[block]));
        var errors = ErrorBySlope.Fit(
            residuals.Zip(differences.Select(each => each.Slope)), spacing.Typical, LeastError);
        Array.ForEach(residuals, plane => plane.Dispose());
        var scores = Each(block => Scores(differences[block], stable[block], level, errors));
        return (errors, HeightDetection.Fit(scores, (double)scene.Width * scene.Height, resolution, Workers), scores);
    }

    private SurfaceDifference[] Compare(Vector2 shift) => Each(index =>
    {
        var block = blocks[index];
        using var after = new Plane<float>(SurfaceDifference.Later(block.Window, shift), float.NaN);
        block.After.CopyTo(after);
        var difference = SurfaceDifference.Of(block.Before, after, shift, default, spacing, block.Window);
        Nodata.Copy(block.Usable, difference.Heights);
        return difference;
    });

    private T[] Each<T>(Func<int, T> work)
    {
        var results = new T[blocks.Count];
        Parallel.For(0, results.Length, Workers, block => results[block] = work(block));
        return results;
    }

    /// <summary>One value where the magnitude is beyond a limit, and another elsewhere and at nodata.</summary>
    private readonly struct Beyond(float limit, float there, float elsewhere) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.GreaterThan(Vector.Abs(a), Vector.Create(limit)), Vector.Create(there), Vector.Create(elsewhere));
    }
}
