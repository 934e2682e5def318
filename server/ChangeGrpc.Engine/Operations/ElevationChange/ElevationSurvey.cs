using System.Numerics;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Aligns a pair and measures its error, on blocks from all over it.</summary>
internal static class ElevationSurvey
{
    private const int LeastStablePixels = 100;

    /// <summary>A shift beyond the fit's range is looked for in pixels so many times as wide.</summary>
    private const int CoarseFactor = 8;

    public static Stage Aligning { get; } = new("Aligning the models", 10);

    public static Stage Measuring { get; } = new("Measuring the error", 12);

    public static SurfaceFit Fit(ElevationPair pair, ElevationChangeRequest request, Run run)
    {
        run.Begin(Aligning);

        // An area of interest is often drawn around the works, and the ground that stayed lies outside it.
        var (before, after) = (pair.Dates.Before, pair.Dates.After);
        before = before with { Masks = [.. before.Masks.Where(mask => !mask.KeepsMarked)] };
        var usable = PairInputs.Restrict(before, request.Stable, MaskReason.OutsideArea, run);
        var task = new SurveyTask(before, after, request.Stable is null ? null : usable, Point.Empty);
        var blocks = task.Collect(run);
        var shift = default(FoundShift);
        if (request.Preparation.Register && blocks.Length > 0)
        {
            (shift, task, blocks) = FindShift(task, blocks, pair.Resolution, run);
        }

        run.Begin(Measuring);
        var ground = new StableGround(blocks, pair.Ground.Spacing, before.Grid.Size, pair.Resolution)
        {
            Tilts = request.VerticalFit == VerticalFit.Auto ? null : request.VerticalFit == VerticalFit.Tilt,
            Levels = request.VerticalFit != VerticalFit.None,
            Refit = request.Preparation.Register
                ? (stable, start) => new ShiftFit(stable, task.Guess, pair.Resolution).Refine(start)
                : null,
            Workers = run.Workers,
        };
        var fit = ground.Fit(shift, LeastStablePixels) ?? throw TooLittle(pair, request);
        Warn(fit, request, run);
        return fit with { Detection = fit.Detection with { LeastChange = (float)request.MinHeight } };
    }

    public static ElevationAlignment Describe(SurfaceFit fit, GroundArea ground)
    {
        var (grid, level, shift) = (ground.Grid, fit.Level, fit.Shift.Shift);
        var (sides, map) = (ground.Spacing.At(grid.Height / 2), grid.Placement);
        var right = Vector2.Normalize(new((float)map.XPerColumn, (float)map.YPerColumn));
        var down = Vector2.Normalize(new((float)map.XPerRow, (float)map.YPerRow));
        var moved = right * shift.X * sides.X + down * shift.Y * sides.Y;
        var tilt = 1000 * (right * (float)level.PerColumn / sides.X + down * (float)level.PerRow / sides.Y);
        static double Tidy(double value) => Math.Round(value, 5) + 0;
        return new ElevationAlignment
        {
            Directions = fit.Shift.Directions,
            X = Tidy(shift.X),
            Y = Tidy(shift.Y),
            East = Tidy(moved.X),
            North = Tidy(moved.Y),
            Offset = Tidy(level.At((grid.Width - 1) / 2.0, (grid.Height - 1) / 2.0)),
            TiltEast = Tidy(tilt.X),
            TiltNorth = Tidy(tilt.Y),
            Misfit = Tidy(fit.Misfit),
            Residual = Tidy(fit.Residual),
            StableShare = Tidy(fit.StableShare),
        };
    }

    public static ElevationError DescribeError(SurfaceFit fit, GroundArea ground) => new()
    {
        BySlope =
        {
            fit.Errors.Classes.Select(each => new SlopeError
            {
                Lowest = each.Lowest,
                Highest = each.Highest,
                Slope = each.Slope,
                Pixels = each.Pixels,
                Deviation = each.Deviation,
                Detection = Spread.Confidence * each.Deviation,
            }),
        },
        Components =
        {
            fit.Volumes.Correlation.Parts.Select(part => new ErrorComponent
            {
                Range = part.Range * ground.Spacing.Typical,
                Share = part.Share / fit.Volumes.Correlation.At(0),
            }),
        },
        BroadDetection = Math.Max(fit.Detection.Broadest * fit.Errors.Typical, fit.Detection.Resolution),
    };

    private static (FoundShift Shift, SurveyTask Task, SurveyBlock[] Blocks) FindShift(
        SurveyTask task, SurveyBlock[] blocks, float resolution, Run run)
    {
        var near = new ShiftFit(blocks, task.Guess, resolution).Find();
        var grid = task.Before.Grid;
        if (near is { Directions: > 0, Coherence: > 0.85 } || Math.Min(grid.Width, grid.Height) < 32 * CoarseFactor)
        {
            return (near, task, blocks);
        }

        RasterSource Coarse(RasterSource date) => WorkingRasters.Coarse(date, CoarseFactor, run);
        var overview = new SurveyTask(Coarse(task.Before), Coarse(task.After), null, Point.Empty).Collect(run);
        var rough = overview.Length > 0 ? new ShiftFit(overview, Point.Empty, resolution).Find() : default;
        if (Vector2.Distance(rough.Shift * CoarseFactor, near.Shift) < CoarseFactor || rough.Directions == 0)
        {
            return (near, task, blocks);
        }

        var moved = task with { Guess = SurfaceShift.Nearest(rough.Shift * CoarseFactor) };
        var there = moved.Collect(run);
        var far = there.Length > 0 ? new ShiftFit(there, moved.Guess, resolution).Find() : default;
        return far.Coherence > near.Coherence ? (far, moved, there) : (near, task, blocks);
    }

    private static InvalidInputException TooLittle(ElevationPair pair, ElevationChangeRequest request)
    {
        string heights = $"heights in both {pair.Dates.Before} and {pair.Dates.After}";
        return request.Stable is { } stable
            ? new(
                Reasons.NoData,
                $"Fewer than {LeastStablePixels} pixels of the stable ground '{stable.Name}' have {heights}, which is "
                + "too few to measure their error.",
                "stable")
            : new(
                Reasons.NoData,
                $"Fewer than {LeastStablePixels} pixels have {heights}, which is too few to measure their error.");
    }

    private static void Warn(SurfaceFit fit, ElevationChangeRequest request, Run run)
    {
        if (request.Preparation.Register && fit.Shift.Directions < 2)
        {
            run.Warn(
                "SHIFT_NOT_FOUND",
                fit.Shift.Directions == 0
                    ? "The stable ground is too even, or too unlike at the two dates, to show a horizontal shift. "
                        + "None was applied."
                    : "The stable ground shows a horizontal shift in one direction only, as parallel ridges do. "
                        + "None was applied in the other.");
        }

        if (fit.StableShare < 0.5)
        {
            run.Warn(
                "LITTLE_STABLE_GROUND",
                request.Stable is { } stable
                    ? $"Only {Words.Share(fit.StableShare)} of '{stable.Name}' seems to be stable. The rest of it was "
                        + "left out of the alignment."
                    : $"Only {Words.Share(fit.StableShare)} of the ground seems to be stable, so the wrong ground may "
                        + "have been taken for it. Give --stable to be sure.");
        }
    }
}
