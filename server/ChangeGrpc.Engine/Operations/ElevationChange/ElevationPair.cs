using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Two elevation models in metres on one grid, with their masks, and not yet aligned.</summary>
/// <param name="Earlier">Like the other, as it was opened.</param>
internal sealed record ElevationPair(ImagePair Dates, ElevationModel Earlier, ElevationModel Later, GroundArea Ground)
{
    /// <summary>Pixels that are so many times as wide as the other date's show a smoother surface.</summary>
    private const double Coarser = 1.4;

    public static Stage Opening { get; } = new("Opening the models", 6);

    /// <summary>The largest difference of heights that rounding and interpolation can make, in metres.</summary>
    public float Resolution => (float)Math.Max(
        0.505 * (Earlier.Values.Step + Later.Values.Step),
        Math.Max(
            Math.Min(0.005 * Ground.Spacing.Typical, 0.05),
            2e-6 * Math.Max(Earlier.Values.Highest, Later.Values.Highest)));

    public static ElevationPair Open(ElevationChangeRequest request, Run run)
    {
        run.Begin(Opening);
        var earlier = ElevationModel.Open(request, isLater: false, run);
        var later = ElevationModel.Open(request, isLater: true, run);
        PairInputs.WarnIfReversed(run);

        double ratio = SharpnessMatching.PixelRatio(earlier.Source, later.Source);
        var resampling = ratio <= 1 / Coarser ? Resampling.Average : Resampling.Bilinear;
        var (before, after) = Alignment.Together(earlier.Source, later.Source, run, resampling);
        var (first, second) = new ImagePair(before, after).Sample(run);
        if (!request.Preparation.KeepBlack && ZerosAreVoids(earlier, later, first[0], second[0]))
        {
            (earlier, later) = (WithoutZeros(earlier, run), WithoutZeros(later, run));
            (before, after) = Alignment.Together(earlier.Source, later.Source, run, resampling, quietly: true);
            (first, second) = new ImagePair(before, after).Sample(run);
        }

        var (one, other) = HeightUnits.Reconcile(earlier, later, first[0], second[0], run);
        (before, after) = ((earlier with { Source = before }).In(one.Unit).Source,
            (later with { Source = after }).In(other.Unit).Source);
        HeightUnits.WarnIfGuessed(one, run);
        HeightUnits.WarnIfGuessed(other, run);

        if (after.Grid.Transform is not null && Footprints.Offset(after.Grid, later.Source.Grid) is null)
        {
            after = Softened.Of(after, 0.5 * Math.Max(1, ratio), blurs: false);
        }

        before = Matched(before, after, ratio, request.Preparation, run);
        var ground = GroundScale.Of(before, after, later.Source.Grid.Crs, one.Unit, request.PixelSize, run);
        return new ElevationPair(Masked(before, after, request.Preparation, run), one, other, ground);
    }

    /// <summary>
    /// The sea is at zero on both dates. A collar of zeros lies, in part, on the other date's high ground.
    /// </summary>
    private static bool ZerosAreVoids(ElevationModel earlier, ElevationModel later, float[] first, float[] second)
    {
        if (!earlier.Values.HasLoneZeros && !later.Values.HasLoneZeros)
        {
            return false;
        }

        float[] facing = [.. first.Zip(second).Where(pair => pair.First == 0 || pair.Second == 0)
            .Select(pair => Math.Abs(pair.First + pair.Second))];
        return facing.Count(height => height > HeightValues.FarFromZero) > 0.2 * facing.Length;
    }

    private static ElevationModel WithoutZeros(ElevationModel model, Run run)
    {
        if (!model.Values.HasLoneZeros)
        {
            return model;
        }

        run.Warn(
            "UNDECLARED_NODATA",
            $"{model.Source} holds 0, far from its other heights and from the other model's there, but does not "
            + "declare that as nodata. It was taken for nodata. Pass --keep-black to keep it.");
        return model with { Source = Unfilled.Of(model.Source, 0) };
    }

    /// <summary>
    /// The earlier date as smooth as a later one with larger pixels, whose crests would else seem cut.
    /// </summary>
    private static RasterSource Matched(
        RasterSource before, RasterSource after, double ratio, Preparation preparation, Run run)
    {
        run.Ignores.Unless(ratio >= Coarser, "the later model's pixels are not much larger", "keep_sharpness");
        if (ratio < Coarser || preparation.KeepSharpness)
        {
            return before;
        }

        run.Warn(
            "SHARPNESS_MATCHED",
            $"The pixels of {after} are {ratio:0.#} times as wide as those of {before}, which was smoothed to match. "
            + "Pass --keep-sharpness to compare them as they are.");
        return Softened.Of(before, 0.5 * Math.Sqrt(ratio * ratio - 1), blurs: true);
    }

    private static ImagePair Masked(RasterSource before, RasterSource after, Preparation preparation, Run run)
    {
        (before, after) = PairInputs.Mask(before, after, preparation, run);
        var pair = new ImagePair(before, after)
        {
            Masks =
            [
                .. before.Masks.Select(mask => new DateMask(mask, IsLater: false)),
                .. after.Masks.Select(mask => new DateMask(mask, IsLater: true)),
            ],
        };
        if (pair.Masks.Count > 0)
        {
            // It refuses masks that leave nothing.
            pair.Sample(run);
        }

        return pair with { LeftOut = LeftOutGround.Measure(pair, run) };
    }
}
