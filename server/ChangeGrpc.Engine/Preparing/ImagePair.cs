using System.Numerics;
using System.Text.Json.Serialization;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Two dates on one grid, masked and in register, with the same bands in the same order.</summary>
/// <param name="Registration">Null if that was not asked for, or could not be found.</param>
internal sealed record ImagePair(RasterSource Before, RasterSource After, Registration? Registration = null)
{
    public RasterGrid Grid => Before.Grid;

    /// <summary>The later date as it lay before it was registered, and the shifts undone; null if it stayed.</summary>
    [JsonIgnore]
    public (RasterSource After, ShiftField Field)? Unmoved { get; init; }

    /// <summary>The masks of both dates. Resampling and blurring make them part of a date's pixels.</summary>
    [JsonIgnore]
    public IReadOnlyList<DateMask> Masks { get; init; } = [];

    /// <summary>Null if the pair has no mask.</summary>
    [JsonIgnore]
    public LeftOutGround? LeftOut { get; init; }

    /// <summary>Null if neither date was blurred.</summary>
    [JsonIgnore]
    public Sharpness? Sharpness { get; init; }

    /// <summary>The dates with their clouds; null if those were not looked for.</summary>
    [JsonIgnore]
    public PairOverview? Overview { get; init; }

    public bool IsRadar => Before.IsRadar && After.IsRadar;

    public IReadOnlyList<string> BandNames => Before.Names;

    public static ImagePair Open(
        InputFile before,
        InputFile after,
        BandSettings bands,
        Preparation preparation,
        Run run,
        bool findsClouds = true)
    {
        BandAssignment.WarnOfIgnoredSensor(bands, run);
        var (earlier, later) = PairInputs.Open(before, after, bands, preparation, run);
        (earlier, later) = BandMatching.Match(earlier, later, run);
        double pixelRatio = SharpnessMatching.PixelRatio(earlier, later);
        (earlier, later) = SharpnessMatching.AverageIfFiner(earlier, later, pixelRatio, run);
        (earlier, later, var rough) = PairAlignment.OnOneGrid(earlier, later, preparation, run);
        var pair = preparation.Register
            ? new Coregistration(earlier, later, run) { Rough = rough }.Apply()
            : new ImagePair(earlier, later);
        pair = new SharpnessMatching(pair.WithMasksListed(), pixelRatio, run).Apply(preparation.KeepSharpness);
        pair = preparation.KeepClouds || !findsClouds || pair.IsRadar ? pair : CloudScreening.Apply(pair, run);
        return pair with { LeftOut = LeftOutGround.Measure(pair, run) };
    }

    /// <summary>The pair with one more mask, which lies where the registered date does.</summary>
    public ImagePair Without(SourceMask mask, bool isLater)
    {
        static RasterSource Add(RasterSource date, SourceMask mask) => date with { Masks = [.. date.Masks, mask] };
        var pair = this with { Masks = [.. Masks, new DateMask(mask, isLater)] };
        return !isLater ? pair with { Before = Add(Before, mask) } : pair with
        {
            After = Add(After, mask),
            Unmoved = Unmoved is var (unmoved, field) ? (Add(unmoved, Shift(mask, 1)), field) : null,
        };
    }

    /// <summary>The pair with the later date where it lay before it was registered.</summary>
    public ImagePair MovedBack() => new ImagePair(Before, Unmoved?.After ?? After).WithMasksListed();

    /// <summary>A sample of the pixels that are valid at both dates, band by band.</summary>
    public (float[][] Before, float[][] After) Sample(Run run)
    {
        float[][] sample = SceneSample.Collect(new ReadTask([Before, After]), Grid.Size, run);
        if (sample[0].Length > 0)
        {
            return (sample[..BandNames.Count], sample[BandNames.Count..]);
        }

        var empty = Array.Find([Before, After], date => SceneSample.OfBrightness(date, run, enough: 1).Length == 0);
        string[] names =
        [
            .. from each in Masks
               where each.IsLater == ReferenceEquals(empty, After) && each.Mask.Reason != MaskReason.Collar
               select $"{each.Mask.Marks}",
        ];
        string masks = names.Length > 0 ? $", or is masked there by {string.Join(" and ", names.Distinct())}" : "";
        throw new InvalidInputException(
            Reasons.NoData, empty is null
                ? $"No pixel has data in both {Before} and {After}."
                : $"{empty} is all nodata where the images overlap{masks}.");
    }

    private ImagePair WithMasksListed() => this with
    {
        Masks =
        [
            .. Before.Masks.Select(mask => new DateMask(mask, IsLater: false)),
            .. (Unmoved?.After ?? After).Masks.Select(mask => new DateMask(Shift(mask, -1), IsLater: true)),
        ],
    };

    /// <summary>A mask moved by the whole pixels that the middle of the later date was out of register.</summary>
    /// <param name="direction">-1 into register, 1 out of it.</param>
    private SourceMask Shift(SourceMask mask, int direction)
    {
        var shift = Vector2.Round(direction * Unmoved?.Field.At(new Vector2(Grid.Width, Grid.Height) / 2) ?? default);
        var extent = mask.Marks.Extent;
        extent.Offset((int)shift.X, (int)shift.Y);
        return mask with { Marks = mask.Marks with { Extent = extent } };
    }
}
