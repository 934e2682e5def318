using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>One date's heights in metres, on its own grid.</summary>
/// <param name="Step">What its heights were rounded to; zero if they were not.</param>
/// <param name="Highest">How far they reach from zero.</param>
/// <param name="HasLoneZeros">Whether it has heights of zero, and no others near that.</param>
internal sealed record ElevationModel(RasterSource Source, LengthUnit Unit, double Step, double Highest, bool HasLoneZeros)
{
    /// <summary>In metres. No coast is so steep all along that nothing lies between the sea and this.</summary>
    public const float FarFromZero = 25;

    private const int PixelsToSee = 200_000;

    private static readonly string[] NamesOfHeights = ["elevation", "height", "heights", "dem", "dsm", "dtm", "z"];

    public static ElevationModel Open(ElevationChangeRequest request, bool isLater, Run run)
    {
        var preparation = request.Preparation;
        var options = ImageOptions.None with
        {
            KeepCollar = preparation.KeepBlack,
            KeepClouds = true,
            HoldsHeights = true,
            HeightUnit = isLater && request.AfterHeightUnit != default ? request.AfterHeightUnit : request.HeightUnit,
            Area = preparation.Area is { } area ? new AreaBounds(run.Locate(area)).On : null,
        };
        InputFile[] files =
            isLater ? [request.After, .. preparation.AfterFile] : [request.Before, .. preparation.BeforeFile];
        var source = Imagery.Open(files, options, run);
        source = source.Select([BandOfHeights(source, request.Band, run)]);

        var band = source.Bands[0];
        float[] sample = SceneSample.OfPlane(new ReadTask([source]), source.Grid.Size, run, PixelsToSee);
        var (lowest, highest) = (float.MaxValue, 0f);
        bool hasZeros = false, isWhole = true;
        foreach (float height in sample)
        {
            double stored = (height - band.Offset) / band.Scale;
            isWhole &= Math.Abs(stored - Math.Round(stored)) < 0.02;
            hasZeros |= height == 0;
            lowest = height == 0 ? lowest : Math.Min(lowest, Math.Abs(height));
            highest = Math.Max(highest, Math.Abs(height));
        }

        // A drawn surface of a few levels has whole numbers too, and they are exact.
        bool isRounded = isWhole && sample.Distinct().Skip(3).Any();
        return new ElevationModel(
            source,
            band.HeightUnit ?? LengthUnit.Metre,
            isRounded ? Math.Abs(band.Scale) : 0,
            highest,
            hasZeros && lowest > FarFromZero && highest > 0);
    }

    /// <summary>The model as it is if its heights are in another unit than was thought.</summary>
    public ElevationModel In(LengthUnit unit)
    {
        double factor = unit.Metres / Unit.Metres;
        var band = Source.Bands[0];
        var scaling = LinearMap.Scaling(factor, 0);
        return this with
        {
            Source = Source with { Bands = [band with { Calibration = band.Calibration?.Then(scaling) ?? scaling }] },
            Unit = unit,
            Step = Step * factor,
            Highest = Highest * factor,
        };
    }

    public HeightReading Describe() => new() { Unit = Unit.Name, Metres = Unit.Metres, Source = Unit.Source };

    /// <returns>From 1.</returns>
    private static int BandOfHeights(RasterSource source, int given, Run run)
    {
        int count = source.Bands.Count;
        run.Ignores.UnlessEver(count > 1, "each model has one band", "band");
        if (count == 1 || given > 0)
        {
            return count == 1 ? 1 : given <= count ? given : throw new InvalidInputException(
                Reasons.UnsuitableData, $"{source} has {count} bands, so there is no band {given}.", "band");
        }

        if (source.Has(BandRoles.Red, BandRoles.Green, BandRoles.Blue))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{source} is a colour image, not an elevation model. Compare images with detect; if one of its bands "
                + "does hold heights, name it with --band.",
                "band");
        }

        int place = Math.Max(
            0, source.Bands.ToList().FindIndex(band => NamesOfHeights.Contains(band.Description.ToLowerInvariant())));
        run.Warn(
            "BAND_ASSUMED",
            $"{source} has {count} bands; its heights were taken from band {place + 1}, '{source.Bands[place].Name}'. "
            + "Give --band to choose another.");
        return place + 1;
    }
}
