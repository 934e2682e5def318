using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Assess;

/// <summary>Measures a map against a reference, or draws the points for one.</summary>
internal static class AssessOperation
{
    private static readonly Stage Opening = new("Opening the map", 2);
    private static readonly Stage Drawing = new("Drawing points", 10);
    private static readonly Stage Counting = new("Counting", 10);

    public static AssessSummary Execute(AssessRequest request, Run run)
    {
        if (request.Reference is null != request.HasSample)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                "Give either a reference to measure against, or sample to draw points for one.",
                "reference");
        }

        run.Plan([Opening, request.HasSample ? Drawing : Counting]);
        run.Begin(Opening);
        var map = LabelSource.Of(RasterInputs.OpenMap(run.Locate(request.Map), run));
        var ground = new GroundArea(map.Codes.Grid);
        var summary = new AssessSummary { Grid = ground.Describe() };
        var sections = request.Reference is null
            ? Draw(request, map, ground, summary, run)
            : Measure(request, map, ground, summary, run);
        ReportPage.Write(run, summary.Headline, sections, ReportPage.Provenance(ground, ("Map", map.Codes.File.Name)));
        return summary;
    }

    private static Html Draw(AssessRequest request, LabelSource map, GroundArea ground, AssessSummary summary, Run run)
    {
        LabelSource.WarnOfIgnoredField("class_field", run);
        run.Begin(Drawing);
        int classes = LabelCensus.Take(map, run).Totals.Count;
        summary.Points = new Strata(map, ground, run).WriteSample(request.Sample, request.Seed);
        summary.Headline = $"{Words.Count(summary.Points, "point")} to label, from {classes} classes.";
        return Html.Of($"""
            <p>Open sample.gpkg over the imagery, and fill in the field “class” of each point with what is truly there,
            in the words or numbers of the field “mapped”. Then assess the map with that file as its reference.</p>
            """);
    }

    private static Html Measure(
        AssessRequest request, LabelSource map, GroundArea ground, AssessSummary summary, Run run)
    {
        var reference = LabelSource.Open(
            run.Locate(request.Reference), request.ClassField, UnnamedFeatures.MarkChange, map.Codes, run);
        LabelSource.WarnOfIgnoredField("class_field", run, reference);
        run.Ignores.Because("no sample is drawn", "seed");
        run.Begin(Counting);
        var comparison = MapComparison.Of(map, reference, run);
        var assessment = comparison.Assessment.Write(run);
        (summary.Headline, summary.Accuracy) = ($"{assessment}", assessment.Accuracy);
        return Html.Join(
            [AccuracySection.Of(assessment), reference.ArePoints
                ? AreaEstimates.Write(comparison, new Strata(map, ground, run), ground, summary, run)
                : default]);
    }
}
