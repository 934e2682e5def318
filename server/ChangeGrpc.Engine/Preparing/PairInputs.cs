using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Opens the files of a pair: its two dates, their masks and the area of interest.</summary>
internal static class PairInputs
{
    /// <summary>Each date on its own grid.</summary>
    public static (RasterSource Before, RasterSource After) Open(
        InputFile before, InputFile after, BandSettings bands, Preparation preparation, Run run)
    {
        var options = new ImageOptions(bands, preparation.KeepBlack, preparation.KeepClouds, preparation.Elevation);
        return (
            Imagery.Open([before, .. preparation.BeforeFile], options, run),
            Imagery.Open(
                [after, .. preparation.AfterFile],
                bands.AfterBands.Count > 0 ? options with { Roles = bands.AfterBands } : options,
                run));
    }

    /// <summary>The dates without what lies outside the area of interest, or under their masks.</summary>
    public static (RasterSource Before, RasterSource After) Mask(
        RasterSource before, RasterSource after, Preparation preparation, Run run) => (
        Restrict(
            Restrict(before, preparation.Area, MaskReason.OutsideArea, run),
            preparation.BeforeMask,
            MaskReason.Given,
            run),
        Restrict(after, preparation.AfterMask, MaskReason.Given, run));

    /// <summary>A source with a file as one more of its masks; the same if there is no file.</summary>
    public static RasterSource Restrict(RasterSource source, InputFile? file, MaskReason reason, Run run)
    {
        if (file is null)
        {
            return source;
        }

        var marks = LabelSource.Open(run.Locate(file), "", UnnamedFeatures.MarkGround, source, run).Codes;
        return source with { Masks = [.. source.Masks, new SourceMask(marks, reason)] };
    }
}
