using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>The parts of a report that any change map has.</summary>
internal static class ChangeSections
{
    private const int BarsToThreshold = 24;

    public static Html Totals(
        ChangeTotals totals, GroundArea ground, params (string Label, string Value)[] more) => ReportPage.Figures(
    [
        ("Changed", ground.Format(totals.ChangedArea)),
        ("Share changed", Words.Share(totals.ChangedArea / totals.ValidArea)),
        ("Compared", ground.Format(totals.ValidArea)),
        .. more,
    ]);

    /// <summary>The histogram of the intensity with its threshold, and what was fused.</summary>
    public static Html Decision(Fusion fusion, string explanation, ScoreHistogram histogram, string items = "Pixels")
    {
        double threshold = fusion.Threshold;
        int span = (int)Math.Clamp(Math.Ceiling(histogram.Quantile(0.999) / threshold), 2, 4);
        double[] counts = histogram.Resample(span * BarsToThreshold, span * threshold);

        // Changed pixels are few, and on a linear scale their bars would not show.
        int decades = (int)Math.Max(1, Math.Ceiling(Math.Log10(counts.Max() + 1)));
        var chart = new Chart(
            new Size(560, 300),
            Axis.Linear("Change intensity", span * threshold, 2 * span, "G3"),
            Axis.Powers(items, decades));
        for (int bar = 0; bar < counts.Length; bar++)
        {
            double step = threshold / BarsToThreshold;
            chart.Bar(
                bar * step,
                (bar + 1) * step,
                Math.Log10(Math.Max(1, counts[bar])),
                bar < BarsToThreshold ? "same" : "changed");
        }

        chart.Marker(threshold, $"threshold {threshold:G3}");
        var table = fusion.Components.Count == 0 ? default : ReportPage.Table(
            ["Component", "Its threshold"],
            fusion.Components.Select(part => (string[])[part.Name, $"{part.Threshold:G3}"]));
        return ReportPage.Section("How it was decided", Html.Of($"""
            <p>{explanation} Ground is marked as changed where it reaches {threshold:G3}. Crops, seasons, shadows and
            clouds also change how ground looks, so check the places that matter to you.</p>
            <div class="beside">{chart.Draw($"{items} by intensity")}{table}</div>
            """));
    }
}
