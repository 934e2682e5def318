using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The simplest model that explains measured shifts, of which up to half may be wrong.</summary>
/// <remarks>
/// The choice is our own: no shift, the median shift, an affine map by trimmed least squares, or that map plus a
/// Gaussian-weighted mean of what the nearest ties have left.
/// </remarks>
/// <param name="Residual">
/// The median length of what it leaves; a local field is judged at ties that it was not given.
/// </param>
public sealed record ShiftField(ShiftModel Model, Func<Vector2, Vector2> At, double Residual)
{
    /// <summary>A richer model must leave at most this share of what a simpler one does.</summary>
    private const double ClearlyBetter = 0.6;

    /// <summary>And it must gain this many pixels, as resampling has a cost of its own.</summary>
    private const double WorthIt = 0.15;

    /// <summary>A tie and the ring around it, among which a wrong one is outvoted.</summary>
    private const int Neighbours = 9;

    /// <summary>Twice an affine map's unknowns, since half of the ties may be wrong.</summary>
    private const int FewestForAffine = 12;

    /// <summary>With fewer ties than four neighbourhoods have, nothing about a field would be local.</summary>
    private const int FewestForLocal = 4 * Neighbours;

    /// <summary>Of trimming. It starts from the median shift, which is near already.</summary>
    private const int Rounds = 6;

    /// <summary>In pixels. Ties that agree this well are kept, however well the others agree.</summary>
    private const double AffineSlack = 0.05;

    /// <inheritdoc cref="AffineSlack"/>
    private const float LocalSlack = 0.1f;

    public static ShiftField Fit(IReadOnlyList<Tie> ties)
    {
        var median = Median(ties.Select(tie => tie.Shift));
        List<ShiftField> models =
            [Judge(ShiftModel.None, _ => Vector2.Zero, ties), Judge(ShiftModel.Shift, _ => median, ties)];
        if (ties.Count >= FewestForAffine)
        {
            var affine = Affine(ties, median);
            models.Add(Judge(ShiftModel.Affine, affine, ties));
            if (ties.Count >= FewestForLocal)
            {
                Vector2 Local(Vector2 place, IEnumerable<Tie> known) => affine(place) + Nearby(place, known, affine);
                double heldOut = Median(
                    ties.Select(tie => (tie.Shift - Local(tie.Place, ties.Where(other => other != tie))).Length()));
                models.Add(new ShiftField(ShiftModel.Local, place => Local(place, ties), heldOut));
            }
        }

        return models.Aggregate(
            (best, next) => next.Residual <= ClearlyBetter * best.Residual && next.Residual <= best.Residual - WorthIt
                ? next
                : best);
    }

    /// <summary>The shift or affine map that carries each tie's place to where it was found.</summary>
    public static Matrix3x2 Trend(IReadOnlyList<Tie> ties)
    {
        const float Far = 1000;
        var median = Median(ties.Select(tie => tie.Shift));
        var at = ties.Count >= FewestForAffine ? Affine(ties, median) : _ => median;
        var origin = at(Vector2.Zero);
        var (across, down) = ((at(new Vector2(Far, 0)) - origin) / Far, (at(new Vector2(0, Far)) - origin) / Far);
        return new Matrix3x2(1 + across.X, across.Y, down.X, 1 + down.Y, origin.X, origin.Y);
    }

    public static Vector2 Median(IEnumerable<Vector2> shifts) =>
        new(Median(shifts.Select(shift => shift.X)), Median(shifts.Select(shift => shift.Y)));

    public static float Median(IEnumerable<float> values)
    {
        float[] sorted = [.. values.Order()];
        return (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
    }

    private static ShiftField Judge(ShiftModel model, Func<Vector2, Vector2> at, IEnumerable<Tie> ties) =>
        new(model, at, Median(ties.Select(tie => (tie.Shift - at(tie.Place)).Length())));

    /// <summary>Least squares, again and again on the ties that fit the last answer best.</summary>
    private static Func<Vector2, Vector2> Affine(IReadOnlyList<Tie> ties, Vector2 start)
    {
        var middle = Median(ties.Select(tie => tie.Place));
        Func<Vector2, Vector2> at = _ => start;
        for (int round = 0; round < Rounds; round++)
        {
            double limit = 2 * Judge(ShiftModel.Affine, at, ties).Residual + AffineSlack;
            Tie[] kept = [.. ties.Where(tie => (tie.Shift - at(tie.Place)).Length() <= limit)];
            var places = Matrix<float>.Build.DenseOfRowArrays(
                kept.Select(tie => (float[])[1, (tie.Place.X - middle.X) / 1000, (tie.Place.Y - middle.Y) / 1000]));
            var shifts = Matrix<float>.Build.DenseOfRowArrays(kept.Select(tie => (float[])[tie.Shift.X, tie.Shift.Y]));

            // Ties along one line leave a slope free, which the ridge holds at zero.
            var fit = (places.TransposeThisAndMultiply(places) + 1e-6f * Matrix<float>.Build.DenseIdentity(3))
                .Solve(places.TransposeThisAndMultiply(shifts));
            var map = new Matrix3x2(fit[1, 0], fit[1, 1], fit[2, 0], fit[2, 1], fit[0, 0], fit[0, 1]);
            at = place => Vector2.Transform((place - middle) / 1000, map);
        }

        return at;
    }

    /// <summary>What the nearest ties have left, weighted by nearness, without those far from their median.</summary>
    private static Vector2 Nearby(Vector2 place, IEnumerable<Tie> ties, Func<Vector2, Vector2> trend)
    {
        (float Distance, Vector2 Left)[] nearest =
            [.. ties.Select(tie => (Distance: Vector2.Distance(tie.Place, place), Tie: tie))
                .OrderBy(near => near.Distance)
                .Take(Neighbours)
                .Select(near => (near.Distance, near.Tie.Shift - trend(near.Tie.Place)))];
        var median = Median(nearest.Select(near => near.Left));
        float limit = 3 * Median(nearest.Select(near => (near.Left - median).Length())) + LocalSlack;
        var weighted = nearest.Where(near => (near.Left - median).Length() <= limit)
            .Select(
                near => new Vector3(near.Left, 1) * MathF.Exp(-4 * MathF.Pow(near.Distance / nearest[^1].Distance, 2)))
            .Aggregate(Vector3.Add);
        return new Vector2(weighted.X, weighted.Y) / weighted.Z;
    }
}
