using System.Numerics;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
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
        if (least < 64)
        {
            return default;
        }

        var ties = Ties(least >= 128 ? 128 : 64, across: 7);
        var field = ties.Count > 0 ? ShiftField.Fit(ties) : null;
        if (field?.Residual > NotableResidual && least >= 256)
        {
            ties = Ties(128, across: 16);
            field = ties.Count > 0 ? ShiftField.Fit(ties) : null;
        }

        if (field is null)
        {
            run.Warn(
                "NOT_REGISTERED",
                $"Whether {after} is in register with {before} could not be found: "
                + "they have too little detail in common, or lie more than 40 px apart.");
            return default;
        }

        var median = ShiftField.Median(ties.Select(tie => tie.Shift));
        return (field.Model == ShiftModel.None ? null : field, new Registration
        {
            Model = $"{field.Model}".ToLowerInvariant(),
            X = Math.Round(median.X, 3),
            Y = Math.Round(median.Y, 3),
            Misfit = Math.Round(ShiftField.Median(ties.Select(tie => tie.Shift.Length())), 3),
            Residual = Math.Round(field.Residual, 3),
            Windows = ties.Count,
        });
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

    /// <summary>The shifts of windows on a lattice, each at least half a window from the next.</summary>
    private List<Tie> Ties(int side, int across)
    {
        IEnumerable<int> Starts(int length)
        {
            int count = Math.Min(across, 2 * (length - side) / side + 2);
            return Enumerable.Range(0, count)
                .Select(place => (int)((long)(length - side) * place / (count - 1)))
                .Distinct();
        }

        var windows =
            from y in Starts(Grid.Height)
            from x in Starts(Grid.Width)
            select new Rectangle(x, y, side, side);
        return
        [
            .. run.Map(new Matching(before with { AsBrightness = true }, after with { AsBrightness = true }), windows)
            .OfType<Tie>(),
        ];
    }

    private sealed record Matching(RasterSource Before, RasterSource After) : ITileTask<Tie?>
    {
        public Tie? Run(Rectangle window, TileContext context)
        {
            // Unrelated views peak at about 13 over the side.
            double convincing = 20.0 / window.Width;
            using var earlier = context.ReadPlane(Before, window);
            (double X, double Y, double Strength)? Look(Size from)
            {
                using var later = context.ReadPlane(After, window with { Location = window.Location + from });
                return PhaseCorrelation.Find(earlier, later);
            }

            // Windows that are far apart share less ground, so a large shift is measured again from nearby.
            var offset = Size.Empty;
            var found = Look(offset);
            if (found is var (x, y, _) && Math.Max(Math.Abs(x), Math.Abs(y)) > 2)
            {
                offset = new Size((int)Math.Round(x), (int)Math.Round(y));
                found = Look(offset);
            }

            return found is var (right, down, strength) && strength >= convincing
                && Math.Max(Math.Abs(right), Math.Abs(down)) <= 2.5
                ? new Tie(
                    new Vector2(window.X, window.Y) + new Vector2(window.Width / 2f),
                    new Vector2(offset.Width + (float)right, offset.Height + (float)down))
                : null;
        }
    }
}
