using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>The part of a report that gives the error by slope and by distance.</summary>
internal static class ErrorSection
{
    private static readonly Size ChartSize = new(470, 270);

    public static Html Of(ElevationError error, ErrorCorrelation correlation, GroundArea ground)
    {
        var rows = error.BySlope.Select(each => (string[])
        [
            $"{each.Lowest}° to {each.Highest}°", $"{each.Pixels:N0}", Volumes.Length(each.Deviation),
            Volumes.Length(each.Detection),
        ]);
        return ReportPage.Section("The error on stable ground", Html.Of($"""
            <p>One pixel's difference stays within its level of detection 95 times in 100. A change starts only where
            it is far beyond that, alone or on average with its neighbours; over a broad stretch,
            {Volumes.Length(error.BroadDetection)} is enough. Error that neighbours share does not cancel in a volume,
            and the intervals allow for that.</p>
            <div class="beside">{BySlope(error)}{ByDistance(correlation, ground)}</div>
            {ReportPage.Table(["Slope", "Pixels measured", "Standard deviation", "Level of detection"], rows)}
            """));
    }

    private static Html BySlope(ElevationError error)
    {
        int tens = (int)Math.Ceiling(error.BySlope[^1].Highest / 10);
        double step = ElevationLegends.Round(error.BySlope.Max(each => each.Detection) / 5);
        var chart = new Chart(
            ChartSize,
            Axis.Linear("Slope in degrees", 10 * tens, tens, "0"),
            Axis.Linear("Metres", 5 * step, 5, "0.####"));
        foreach (var each in error.BySlope)
        {
            chart.Bar(each.Lowest + 0.1, each.Highest - 0.1, each.Detection, "same");
        }

        return chart.Draw("The level of detection by slope");
    }

    private static Html ByDistance(ErrorCorrelation correlation, GroundArea ground)
    {
        double Shared(double pixels) => correlation.At(pixels) / correlation.At(0);
        double reach = 5;
        while (Shared(reach) > 0.02 && reach < Math.Max(ground.Grid.Width, ground.Grid.Height) / 3.0)
        {
            reach *= 1.5;
        }

        double pixel = ground.Spacing.Typical;
        double top = 5 * ElevationLegends.Round(reach * pixel / 5);
        var chart = new Chart(
            ChartSize,
            Axis.Linear($"Distance in {(ground.PixelMetres is null ? "pixels" : "metres")}", top, 5, "#,0.###"),
            Axis.Linear("Correlation", 1, 5, "0.0"));
        var distances = Enumerable.Range(0, 200)
            .Select(step => Math.Floor(1.01 * top / pixel * Math.Pow(step / 199.0, 2)));
        chart.Line(distances.Select(pixels => (pixels * pixel, Shared(pixels))), "curve");
        return chart.Draw("How far error is shared");
    }
}
