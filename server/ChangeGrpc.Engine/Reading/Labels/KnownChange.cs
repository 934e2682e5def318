using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Ground that is known to be changed or unchanged: a reference, or training samples.</summary>
internal sealed record KnownChange(LabelCensus Census, BinaryCoding Coding)
{
    public RasterSource Source => Census.Labels.Codes;

    /// <summary>Opens the file of the option <c>reference</c>, if there is one.</summary>
    public static KnownChange? Reference(InputFile? file, string field, RasterSource image, Run run)
    {
        var reference = Open(file, field, UnnamedFeatures.MarkChange, image, run);
        LabelSource.WarnOfIgnoredField("reference_field", run, reference?.Census.Labels);
        return reference;
    }

    /// <summary>Opens the file of the option <c>training</c>, if there is one.</summary>
    public static KnownChange? Samples(InputFile? file, string field, RasterSource image, Run run)
    {
        var samples = Open(file, field, UnnamedFeatures.HaveClasses, image, run);
        LabelSource.WarnOfIgnoredField("class_field", run, samples?.Census.Labels);
        return samples;
    }

    /// <summary>
    /// Opens and checks the labels, so that wrong ones are refused before the long work and not after.
    /// </summary>
    /// <returns>Null if no file is given.</returns>
    public static KnownChange? Open(
        InputFile? file, string classField, UnnamedFeatures unnamed, RasterSource image, Run run)
    {
        if (file is null)
        {
            return null;
        }

        var labels = LabelSource.Open(run.Locate(file), classField, unnamed, image, run);
        var census = LabelCensus.Take(labels, run);
        int[] values = [.. census.Totals.Keys];
        var coding = BinaryCoding.Recognize(values, labels.Names) ?? throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"{labels.Codes} has the values "
            + $"{string.Join(", ", values.Take(8).Select(labels.NameOf))}{(values.Length > 8 ? " and more" : "")}, "
            + "but change is coded 0 and 1, 0 and 255, 1 and 2, or \"unchanged\" and \"changed\", "
            + "with nodata for unlabelled ground.");
        coding.Disclose(labels, values, run);
        return new KnownChange(census, coding);
    }
}
