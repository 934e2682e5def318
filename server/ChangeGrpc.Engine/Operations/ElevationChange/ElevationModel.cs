using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>One date's heights in metres, on its own grid.</summary>
internal sealed record ElevationModel(RasterSource Source, LengthUnit Unit, HeightValues Values)
{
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
        if (files.Length > 1 && source.Bands.Count > 1 && !request.HasBand)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{source} and the other files of its date make {source.Bands.Count} bands, since files on the same "
                + "ground are not sheets. Give one model for each date, or name the band of heights with --band.",
                "band");
        }

        source = source.Select([BandOfHeights(source, request.Band, run)]);

        var band = source.Bands[0];
        float[] sample = SceneSample.OfPlane(new ReadTask([source]), source.Grid.Size, run, PixelsToSee);
        var values = HeightValues.Of(sample, band.Scale, band.Offset);
        return new ElevationModel(source, band.HeightUnit ?? LengthUnit.Metre, values);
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
            Values = Values with { Step = Values.Step * factor, Highest = Values.Highest * factor },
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
