using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Info;

/// <summary>Says what images were understood to be, without reading more than a sample of their pixels.</summary>
internal static class InfoOperation
{
    private static readonly Stage Opening = new("Opening the images", 8);

    public static InfoSummary Execute(InfoRequest request, Run run)
    {
        run.Plan([Opening, Stage.Report]);
        run.Begin(Opening);
        BandAssignment.WarnOfIgnoredSensor(request.BandSettings, run);
        RasterSource Open(InputFile file, bool isLater) =>
            PairInputs.OpenDate(file, isLater, request.BandSettings, request.Preparation, run, headersOnly: true);
        RasterSource[] dates = request.After is null
            ? [Open(request.Before, isLater: false)]
            : [Open(request.Before, isLater: false), Open(request.After, isLater: true)];
        run.Ignores.Unless(
            dates.Length > 1,
            "there is no later image",
            "after_bands", "after_file", "after_mask", "before_mask", "register", "normalize", "keep_sharpness");
        PairInputs.WarnIfReversed(run);

        var summary = new InfoSummary { Images = { run.Images } };
        List<(string Title, (string Label, string Value)[] Facts)> parts = [];
        foreach (var (image, date) in summary.Images.Zip(dates))
        {
            var ground = new GroundArea(date.Grid, steps: 2);
            image.Grid = ground.Describe();
            if (CloudShare(date, run) is { } share)
            {
                image.CloudShare = share;
            }

            parts.Add((image.Name, [.. ImageFacts.Of(image), .. ReportPage.GridFacts(ground)]));
        }

        summary.Headline =
            $"{string.Join("; ", summary.Images.Select(image => $"'{image.Name}' is {ImageFacts.InShort(image)}"))}.";
        if (dates is [var before, var after])
        {
            parts.Add(("The pair", new PairPlan(before, after, request.Preparation, run).Describe(summary)));
        }

        summary.Lines.Add(parts.SelectMany(
            part => part.Facts.Select(fact => $"  {fact.Label + ":",-19}{fact.Value}").Prepend(part.Title)));
        run.Begin(Stage.Report);
        run.Images.Clear();
        var sections = parts.Select(part => ReportPage.Section(part.Title, ReportPage.Facts(part.Facts)));
        ReportPage.Write(run, summary.Headline, [.. sections]);
        return summary;
    }

    /// <summary>
    /// By the provider's mask. Null if there is none, or the provider's own figure spares a slow read.
    /// </summary>
    private static double? CloudShare(RasterSource date, Run run)
    {
        const long QuickToRead = 4_000_000;
        var stated = run.Images.Find(image => image.Name == date.File.Name);
        if (date.Masks.Count == 0
            || (stated?.HasCloudShare == true && (long)date.Grid.Width * date.Grid.Height > QuickToRead))
        {
            return null;
        }

        float[][] sample = SceneSample.Collect(
            new ReadTask([date.Select([1]) with { Masks = [] }, .. date.Masks.Select(mask => mask.Marks)]),
            date.Grid.Size,
            run);
        return sample[0].Length == 0
            ? null
            : Enumerable.Range(0, sample[0].Length)
                .Average(pixel => sample.Skip(1).Any(marks => marks[pixel] != 0) ? 1.0 : 0);
    }
}
