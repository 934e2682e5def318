using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Accuracy;

/// <summary>A report's error matrix, accuracy figures and ROC curve.</summary>
internal static class AccuracySection
{
    private const string Undefined = "–";

    public static Html Of(Assessment assessment) => ReportPage.Section("Accuracy", Html.Of($"""
        <p>Against {assessment.ReferenceName},
        on {Words.Count(assessment.Accuracy.Pixels, $"labelled {assessment.Item}")}.
        In the matrix, rows are the map and columns are the reference.</p>
        {Figures(assessment)}
        """));

    public static Html Figures(Assessment assessment)
    {
        var accuracy = assessment.Accuracy;
        var change = accuracy.Change;
        List<(string, string)> figures =
            [("Overall accuracy", Share(true, accuracy.Overall)), ("Kappa", Index(accuracy.HasKappa, accuracy.Kappa))];
        if (change is not null)
        {
            figures.AddRange(("F1", Index(change.HasF1, change.F1)), ("IoU", Index(change.HasIou, change.Iou)));
        }

        var errors = change is null ? default : Errors(change);
        var curve = assessment.Roc is { } roc ? Roc(roc, change!) : default;
        return Html.Of($"""
            {ReportPage.Figures(figures)}
            {Matrix(accuracy)}
            <div class="beside">{errors}{curve}</div>
            """);
    }

    private static Html Matrix(V1.Accuracy accuracy)
    {
        string Name(ClassAccuracy row) =>
            row.Name.Length > 0
                ? row.Name
                : accuracy.Change is null ? $"Class {row.Value}" : row.Value == 0 ? "Unchanged" : "Changed";
        string[] Row(ClassAccuracy row) =>
        [
            Name(row), .. row.Counts.Select(count => $"{count:N0}"), Share(row.HasUsers, row.Users),
            Index(row.HasF1, row.F1),
        ];
        var producers = accuracy.Classes.Select(row => Share(row.HasProducers, row.Producers));
        return ReportPage.Table(
            ["", .. accuracy.Classes.Select(Name), "User's accuracy", "F1"],
            [.. accuracy.Classes.Select(Row), ["Producer's accuracy", .. producers, "", ""]]);
    }

    private static Html Errors(ChangeAccuracy change) => ReportPage.Table(
        ["Measure", "Value"],
        [
            ["Correctness: true change that was found", Share(change.HasCorrectness, change.Correctness)],
            ["Omission: true change that was missed", Share(change.HasOmission, change.Omission)],
            ["Commission: mapped change that is false", Share(change.HasCommission, change.Commission)],
            ["Overall error: their harmonic mean", Share(change.HasOverallError, change.OverallError)],
            ["False alarms: unchanged ground mapped as change", Share(change.HasFalseAlarms, change.FalseAlarms)],
        ]);

    private static Html Roc(RocCurve roc, ChangeAccuracy change)
    {
        var chart = new Chart(
            new Size(400, 340), Axis.Linear("False alarms", 1, 4, "0%"), Axis.Linear("True change found", 1, 4, "0%"));
        chart.Line([(0, 0), (1, 1)], "guide");
        chart.Line(roc.Points.Select(point => (point.FalseAlarms, point.Hits)), "curve");
        chart.Dot(change.FalseAlarms, change.Correctness, "this map");
        return chart.Draw($"ROC curve of the intensity: AUC {roc.Area:0.000}");
    }

    private static string Share(bool known, double value) => known ? $"{value:0.0%}" : Undefined;

    private static string Index(bool known, double value) => known ? $"{value:0.000}" : Undefined;
}
