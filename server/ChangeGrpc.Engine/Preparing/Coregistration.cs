using System.Numerics;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>
/// Measures how far the later of two sources on one grid lies from the earlier, and moves it if that helps.
/// </summary>
internal sealed class Coregistration(RasterSource before, RasterSource after, Run run)
{
    /// <summary>A shift this near to whole pixels is made without resampling.</summary>
    private const float AsGoodAsWhole = 0.1f;

    /// <summary>What is left beyond this, in pixels, is worth a closer look for a local field.</summary>
    private const double NotableResidual = 0.35;

    /// <summary>In pixels: a lone window that disagrees with the whole views by more is taken for chance.</summary>
    private const float Contradicting = 8;

    /// <summary>What was found, and already undone, by comparing the dates as wholes.</summary>
    public RoughFit Rough { get; init; } = RoughFit.None;

    private RasterGrid Grid => before.Grid;

    public ImagePair Apply()
    {
        var (field, registration) = Measure();
        return field is null
            ? new ImagePair(before, after, registration)
            : new ImagePair(before, Move(after, field, run), registration) { Unmoved = (after, field) };
    }

    /// <summary>The field to undo, if any, and the account of it; warns if nothing could be measured.</summary>
    public (ShiftField? Field, Registration? Registration) Measure()
    {
        int least = Math.Min(Grid.Width, Grid.Height);
        if (least < TiePoints.LeastSide)
        {
            return default;
        }

        var windows = new TiePoints(before, after, run);
        var ties = windows.Measure(TiePoints.UsualLattice);
        var field = ties.Count > 0 ? ShiftField.Fit(ties) : null;
        if (field?.Residual > NotableResidual && least >= 256)
        {
            ties = windows.Measure(across: 16);
            field = ties.Count > 0 ? ShiftField.Fit(ties) : null;
        }

        if (Rough.Moves && !TiePoints.Agree(ties) && ties.Any(tie => tie.Shift.Length() > Contradicting))
        {
            (field, ties) = (null, []);
        }

        Warn(ties);
        return (
            field?.Model == ShiftModel.None ? null : field,
            field is null && !Rough.Moves ? null : Describe(field, ties));
    }

    /// <summary>A source with a field of shifts undone.</summary>
    /// <param name="resampling">Nearest for classes.</param>
    public static RasterSource Move(
        RasterSource source, ShiftField field, Run run, Resampling resampling = Resampling.Cubic)
    {
        var shift = field.At(Vector2.Zero);
        var whole = Vector2.Round(shift);
        if (field.Model == ShiftModel.Shift && Vector2.Distance(shift, whole) < AsGoodAsWhole
            && source.Masks.Count == 0)
        {
            return source with
            {
                Extent = source.Extent with { X = source.Extent.X - (int)whole.X, Y = source.Extent.Y - (int)whole.Y },
            };
        }

        if (field.Model == ShiftModel.Shift && resampling == Resampling.Cubic)
        {
            return WorkingRasters.Stack(new ShiftTask(source, shift.X, shift.Y), source, run);
        }

        int steps = field.Model == ShiftModel.Local ? 20 : 1;
        var size = new Vector2(source.Grid.Width, source.Grid.Height);
        var places =
            from row in Enumerable.Range(0, steps + 1)
            from column in Enumerable.Range(0, steps + 1)
            select size * new Vector2(column, row) / steps;
        return Alignment.Displace(
            WorkingRasters.Stack(new ReadTask([source]), source, run),
            [.. places.Select(place => (place + field.At(place), place))],
            resampling,
            run);
    }

    private void Warn(List<Tie> ties)
    {
        if (ties.Count == 0 && Rough.Moves)
        {
            run.Warn(
                "ROUGHLY_REGISTERED",
                $"{after} was laid over {before} as a whole, but they have too little fine detail in common to "
                + "check that. They may still be some pixels out of register.");
        }
        else if (ties.Count == 0)
        {
            run.Warn(
                "NOT_REGISTERED",
                $"Whether {after} is in register with {before} could not be found: "
                + "they have too little detail in common, or lie more than a quarter of their size apart.");
        }

        if (Rough.LooksUnrelated && !TiePoints.Agree(ties))
        {
            run.Doubt(
                "LOOKS_UNRELATED",
                "This map should not be trusted: the two images seem to show no ground in common.",
                $"{before} and {after} agree no more than any two places do. Check the files and their "
                + "georeferencing. Cloud, water or change that covers nearly everything can cause this too.");
        }
    }

    /// <summary>With the rough move added to what the windows found.</summary>
    private Registration Describe(ShiftField? field, List<Tie> ties)
    {
        var moved = Rough.Turn is null ? new Vector2(Rough.Shift.Width, Rough.Shift.Height) : Rough.OffCentre;
        Vector2[] shifts = [.. ties.Select(tie => moved + tie.Shift).DefaultIfEmpty(moved)];
        var median = ShiftField.Median(shifts);
        var least = Rough.Turn is not null ? ShiftModel.Affine : Rough.Moves ? ShiftModel.Shift : ShiftModel.None;
        var registration = new Registration
        {
            Model = $"{(field?.Model > least ? field.Model : least)}".ToLowerInvariant(),
            X = Math.Round(median.X, 3),
            Y = Math.Round(median.Y, 3),
            Misfit = Math.Round(ShiftField.Median(shifts.Select(shift => shift.Length())), 3),
            Residual = Math.Round(field?.Residual ?? 0, 3),
            Windows = ties.Count,
        };
        if (Rough.Turn is { } turn)
        {
            registration.Rotation = Math.Round(double.RadiansToDegrees(turn.Angle), 3);
            registration.Scale = Math.Round(turn.Scale, 5);
        }

        return registration;
    }
}
