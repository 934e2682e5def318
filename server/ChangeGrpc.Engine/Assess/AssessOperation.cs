using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Assess;

internal static class AssessOperation
{
    public static AssessSummary Execute(AssessRequest request, Run run)
    {
        if (request.Reference is null != request.HasSample)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                "Give either a reference to measure against, or sample to draw points for one.",
                "reference");
        }

        run.Begin("Opening the map", until: 0.2);
        var map = LabelSource.Of(Rasters.OpenMap(run.Locate(request.Map), run));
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
        run.Begin("Drawing points", until: 0.95);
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
            run.Locate(request.Reference), request.ClassField, Unnamed.MarkChange, map.Codes, run);
        LabelSource.WarnOfIgnoredField("class_field", run, reference);
        run.Ignores.Because("no sample is drawn", "seed");
        run.Begin("Counting", until: 0.95);
        var comparison = MapComparison.Of(map, reference, run);
        var assessment = comparison.Assessment.Write(run);
        (summary.Headline, summary.Accuracy) = ($"{assessment}", assessment.Accuracy);
        return Html.Join(
            [AccuracySection.Of(assessment), reference.ArePoints
                ? Estimate(comparison, new Strata(map, ground, run), ground, summary, run)
                : default]);
    }

    private static Html Estimate(
        MapComparison comparison, Strata strata, GroundArea ground, AssessSummary summary, Run run)
    {
        var areas = strata.Areas()
            .Where(known => comparison.ClassOf(known.Key) is not null)
            .ToDictionary(known => comparison.ClassOf(known.Key)!.Value, known => known.Value);
        string Name(int value) =>
            summary.Accuracy.Classes.FirstOrDefault(row => row.Value == value)?.Name is { Length: > 0 } name
                ? name
                : $"{value}";
        foreach (int thin in areas.Keys.Order().Where(value => comparison.Matrix.Mapped(value) < 2))
        {
            run.Warn(
                "TOO_FEW_POINTS",
                $"Areas were not estimated: mapped class '{Name(thin)}' has {comparison.Matrix.Mapped(thin)} "
                + "labelled points, and needs two.");
            return default;
        }

        var estimates = new StratifiedEstimates(comparison.Matrix, areas);
        summary.Overall = Describe(estimates.Overall);
        summary.Areas.Add(comparison.Matrix.Classes.Select(value => new AreaEstimate
        {
            Value = value,
            MappedArea = areas.GetValueOrDefault(value),
            Area = Describe(estimates.Area(value)),
            Users = Describe(estimates.Users(value)),
            Producers = Describe(estimates.Producers(value)),
        }));
        object?[] Cells(AreaEstimate row) =>
        [
            Name(row.Value), row.MappedArea, row.Area.Value, row.Area.Margin, row.Users?.Value, row.Users?.Margin,
            row.Producers?.Value, row.Producers?.Margin,
        ];
        string[] heads =
        [
            "class", $"mapped_{ground.Unit}", $"area_{ground.Unit}", "area_ci95", "users", "users_ci95", "producers",
            "producers_ci95",
        ];
        Csv.Write("areas.csv", [heads, .. summary.Areas.Select(Cells)], run);

        string[] Row(AreaEstimate row) =>
        [
            Name(row.Value), ground.Format(row.MappedArea),
            $"{ground.Format(row.Area.Value)} ± {ground.Format(row.Area.Margin)}", Share(row.Users),
            Share(row.Producers),
        ];
        var table = ReportPage.Table(
            ["Class", "Mapped", "Estimated", "User's accuracy", "Producer's accuracy"], summary.Areas.Select(Row));
        return ReportPage.Section("Areas", Html.Of($"""
            <p>With 95% confidence intervals, after Olofsson et al. (2014). They hold if the points are a random sample
            within each mapped class. Weighted by area, the overall accuracy is {Share(summary.Overall)}.</p>
            {table}
            """));
    }

    private static Estimate? Describe(Interval? interval) =>
        interval is { } known ? new Estimate { Value = known.Value, Margin = known.Margin } : null;

    private static string Share(Estimate? share) => share is null ? "–" : $"{share.Value:0.0%} ± {share.Margin:0.0%}";
}
