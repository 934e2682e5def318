using System.Numerics;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Registration;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>The coarse half of registration: where windows do not find their ground, it compares thumbnails.</summary>
/// <param name="after">On the earlier's grid, unless neither has georeferencing.</param>
internal sealed class RoughSearch(RasterSource before, RasterSource after, Run run)
{
    private const int ThumbnailSide = 1024;

    /// <summary>In pixels: windows are left to undo so small a move, as they measure it better.</summary>
    private const float Near = 8;

    /// <summary>The same for a turn in radians, or a change of scale, which hardly distorts a window.</summary>
    private const float SlightShare = 0.015f;

    /// <summary>In standard deviations: dates that agree less as they lie may be of any two places.</summary>
    private const double Akin = 3.5;

    /// <summary>Lattices of windows, and the share of them that shows the dates to be within reach.</summary>
    private static readonly (int Across, double Enough)[] Probes = [(3, 0.5), (TiePoints.UsualLattice, 0.3)];

    /// <summary>Null for images of unequal size that could not be matched.</summary>
    public RoughFit? Find()
    {
        bool isSameSize = before.Grid.Size == after.Grid.Size;
        if (Math.Min(LeastSide(before), LeastSide(after)) < TiePoints.LeastSide)
        {
            return isSameSize ? RoughFit.None : null;
        }

        List<Tie> ties = [];
        foreach (var (across, enough) in isSameSize ? Probes : [])
        {
            (ties, double share) = new TiePoints(before, after, run).Probe(across);
            if (share >= enough && (share == 1 || TiePoints.Agree(ties)) && !MayBeTurned(ties))
            {
                return RoughFit.None;
            }
        }

        using Plane<float> earlier = Thumbnail(before), later = Thumbnail(after);
        var shifted = isSameSize ? AtFullSize(ViewSearch.Shift(earlier, later)) : default;
        if (before.Grid.Transform is null)
        {
            // A slight turn leaves a convincing shift and a few ties, so that much is looked for all the same.
            double ratio = (double)Factor(before) / Factor(after);
            var turned = AtFullSize(shifted.IsConvincing && ties.Count > 0
                ? ViewSearch.SlightTurn(earlier, later, run.Workers)
                : ViewSearch.Similarity(earlier, later, ratio, run.Workers));
            if (turned.IsConvincing && !(isSameSize && (turned.Strength < shifted.Strength || IsSlight(turned))))
            {
                return Refine(turned);
            }

            shifted = shifted.IsConvincing || !isSameSize ? shifted : turned;
        }

        return shifted.IsConvincing ? ByShift(shifted)
            : isSameSize ? new RoughFit { LooksUnrelated = ViewSearch.Likeness(earlier, later) < Akin }
            : null;
    }

    private static int LeastSide(RasterSource date) => Math.Min(date.Grid.Width, date.Grid.Height);

    private static int Factor(RasterSource date) =>
        (Math.Max(date.Grid.Width, date.Grid.Height) - 1) / ThumbnailSide + 1;

    private static Vector2 Middle(RasterSource date) => new Vector2(date.Grid.Width, date.Grid.Height) / 2;

    private bool MayBeTurned(List<Tie> ties)
    {
        var median = ShiftField.Median(ties.Select(tie => tie.Shift));
        return before.Grid.Transform is null
            && ShiftField.Median(ties.Select(tie => Vector2.Distance(tie.Shift, median))) > Near / 3;
    }

    private Plane<float> Thumbnail(RasterSource date)
    {
        var task = new ShrinkTask(date with { AsBrightness = true }, Factor(date), AsFlags: false);
        return task.Gather(date.Grid.Bounds, parts => run.Map(task, parts)).Single();
    }

    private ViewMatch AtFullSize(ViewMatch match) => match with
    {
        Pose = Matrix3x2.CreateScale(1f / Factor(before)) * match.Pose * Matrix3x2.CreateScale(Factor(after)),
    };

    /// <summary>Whether it is a shift but for what windows can undo.</summary>
    private bool IsSlight(ViewMatch match) =>
        (Vector2.TransformNormal(Middle(before), match.Pose) - Middle(before)).Length()
            < Math.Clamp(SlightShare * Middle(before).Length(), Near / 2, 2 * Near);

    private RoughFit ByShift(ViewMatch match)
    {
        var shift = Vector2.Round(Vector2.Transform(Middle(before), match.Pose) - Middle(before));
        var ties = new TiePoints(before, after, run).Measure(TiePoints.UsualLattice);
        bool windowsSeeIt = ties.Count > 0
            && Vector2.Distance(ShiftField.Median(ties.Select(tie => tie.Shift)), shift) < Near + Factor(before);
        return windowsSeeIt || shift.Length() < Near
            ? RoughFit.None
            : new RoughFit { Shift = new Size((int)shift.X, (int)shift.Y) };
    }

    /// <summary>Corrects a pose by ever finer windows on the brightness, so the bands are resampled once.</summary>
    private RoughFit Refine(ViewMatch match)
    {
        for (int factor = Factor(before); factor >= 1; factor = factor > 1 ? (factor + 3) / 4 : 0)
        {
            match = match with { Pose = Correction(match, factor) * match.Pose };
        }

        Matrix3x2.Invert(match.Pose, out var back);
        var offCentre = Middle(before) - Vector2.Transform(Middle(after), back);

        // Two cuts from one scan differ in size alone, and need no resampling.
        var whole = Vector2.Round(match.Pose.Translation);
        bool isCut = ((Vector2[])[new(0, 0), new(2, 0), new(0, 2), new(2, 2)])
            .Select(corner => corner * Middle(before))
            .All(corner => Vector2.Distance(Vector2.Transform(corner, match.Pose), corner + whole) < 0.25f);
        return isCut
            ? new RoughFit { Shift = new Size((int)whole.X, (int)whole.Y) }
            : new RoughFit { Turn = match, OffCentre = offCentre };
    }

    /// <summary>What windows find to be left, in pixels so many times as wide.</summary>
    private Matrix3x2 Correction(ViewMatch match, int factor)
    {
        if (LeastSide(before) / factor < TiePoints.LeastSide)
        {
            return Matrix3x2.Identity;
        }

        RasterSource Grey(RasterSource date, int by)
        {
            var coarse = WorkingRasters.Coarse(date with { AsBrightness = true }, by, run);
            return coarse with { Grid = coarse.Grid with { Transform = null } };
        }

        int laterFactor = Math.Max(1, (int)(factor * match.Scale));
        var (up, down) = (Matrix3x2.CreateScale(factor), Matrix3x2.CreateScale(1f / factor));
        var earlier = Grey(before, factor);
        var pose = up * match.Pose * Matrix3x2.CreateScale(1f / laterFactor);
        var laid = Alignment.Turn(earlier.Grid, Grey(after, laterFactor), pose, Resampling.Cubic, run);
        var ties = new TiePoints(earlier, laid, run).Measure(2 * TiePoints.UsualLattice);
        return TiePoints.Agree(ties) ? down * ShiftField.Trend(ties) * up : Matrix3x2.Identity;
    }
}
