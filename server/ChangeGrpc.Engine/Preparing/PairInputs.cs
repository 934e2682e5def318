using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Opens the files of a pair: its two dates, their masks and the area of interest.</summary>
internal static class PairInputs
{
    /// <summary>Each date on its own grid.</summary>
    public static (RasterSource Before, RasterSource After) Open(
        InputFile before, InputFile after, BandSettings bands, Preparation preparation, Run run)
    {
        var dates = (
            OpenDate(before, isLater: false, bands, preparation, run),
            OpenDate(after, isLater: true, bands, preparation, run));
        WarnIfReversed(run);
        return dates;
    }

    public static RasterSource OpenDate(
        InputFile first, bool isLater, BandSettings bands, Preparation preparation, Run run, bool headersOnly = false)
    {
        var options = new ImageOptions(bands, preparation.KeepBlack, preparation.KeepClouds, preparation.Elevation)
        {
            Roles = isLater && bands.AfterBands.Count > 0 ? bands.AfterBands : bands.Bands,
            Area = preparation.Area is { } area ? new AreaBounds(run.Locate(area)).On : null,
            HeadersOnly = headersOnly,
        };
        return Imagery.Open([first, .. isLater ? preparation.AfterFile : preparation.BeforeFile], options, run);
    }

    public static void WarnIfReversed(Run run)
    {
        if (run.Images is [{ Date: not "" } before, { Date: not "" } after]
            && string.CompareOrdinal(before.Date, after.Date) > 0)
        {
            run.Warn(
                "DATES_REVERSED",
                $"'{before.Name}' seems to be of {before.Date} and '{after.Name}' of {after.Date}. Give the earlier "
                + "image first, or gains will be called losses.");
        }
    }

    /// <summary>The dates without what lies outside the area of interest, or under their masks.</summary>
    public static (RasterSource Before, RasterSource After) Mask(
        RasterSource before, RasterSource after, Preparation preparation, Run run)
    {
        run.Ignores.Unless(
            (preparation.BeforeMask ?? preparation.AfterMask) is not null, "no mask was given", "mask_kind");
        before = Restrict(before, preparation.Area, MaskReason.OutsideArea, run);
        return (
            LeaveOut(before, preparation.BeforeMask, preparation.MaskKind, run),
            LeaveOut(after, preparation.AfterMask, preparation.MaskKind, run));
    }

    /// <summary>A source with a file as one more of its masks; the same if there is no file.</summary>
    public static RasterSource Restrict(RasterSource source, InputFile? file, MaskReason reason, Run run)
    {
        if (file is null)
        {
            return source;
        }

        var marks = LabelSource.Open(run.Locate(file), "", UnnamedFeatures.MarkGround, source, run);
        return source with { Masks = [.. source.Masks, new SourceMask(marks.Codes, reason)] };
    }

    private static RasterSource LeaveOut(RasterSource date, InputFile? file, MaskKind kind, Run run) =>
        file is null || kind == MaskKind.Binary || !OpensAsRaster(run.Locate(file))
            ? Restrict(date, file, MaskReason.Given, run)
            : GivenMasks.Apply(date, RasterInputs.OpenValues(run.Locate(file), run), kind, run);

    private static bool OpensAsRaster(DataFile file)
    {
        using var dataset = RasterFiles.TryOpen(file);
        return dataset?.BandCount > 0 && dataset.Driver is not ("XYZ" or "KMLSUPEROVERLAY");
    }
}
