using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Assess;

/// <summary>The true area of each class from a stratified sample, after Olofsson et al. (2014).</summary>
internal static class AreaEstimates
{
    /// <summary>Adds them to a summary, writes areas.csv, and gives their section of the report.</summary>
    public static Html Write(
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
