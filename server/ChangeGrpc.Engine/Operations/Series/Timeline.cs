using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>Every date of a series with the change that it is the first to show: as a table, and as a chart.</summary>
internal static class Timeline
{
    private const int MostTicks = 8;

    /// <summary>In months.</summary>
    private static readonly int[] TickSteps = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];

    public static IEnumerable<SeriesDate> Of(SeriesSurvey survey, SeriesLayers layers) =>
        from kept in survey.History.Index.Looks.Index()
        let look = Array.IndexOf(survey.Looks, kept.Index)
        orderby History.DayOf(kept.Item)
        select new SeriesDate
        {
            Date = kept.Item.Date,
            Name = kept.Item.Name,
            ClearShare = kept.Item.ClearShare,
            Weight = look < 0 ? 0 : Math.Round(Math.Pow(survey.Finder.Scene.Clarity[look], 2), 3),
            Registration = kept.Item.Registration,
            ChangedArea = look < 0 ? 0 : layers.Lasting.Areas[look],
            RecentArea = look < 0 ? 0 : layers.Recent.Areas[look],
        };

    public static void Write(IEnumerable<SeriesDate> dates, GroundArea ground, Run run) => Csv.Write(
        "timeline.csv",
        [
            [
                "date", "image", "clear_share", "weight", "shift_x_px", "shift_y_px", $"changed_{ground.Unit}",
                $"recent_{ground.Unit}",
            ],
            .. dates.Select(date => (object?[])
            [
                date.Date, date.Name, date.ClearShare, date.Weight, date.Registration?.X, date.Registration?.Y,
                date.ChangedArea, date.RecentArea,
            ]),
        ],
        run);

    public static Html Section(IReadOnlyList<SeriesDate> dates, GroundArea ground)
    {
        DateOnly[] days = [.. dates.Select(date => DateOnly.ParseExact(date.Date, "O"))];
        var (start, across) = Calendar(days[0], days[^1]);
        double most = Math.Max(dates.Max(date => date.ChangedArea + date.RecentArea), 1e-9);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(most)));
        double step = decade * (most / decade <= 2 ? 0.5 : most / decade <= 5 ? 1 : 2);
        int steps = (int)Math.Ceiling(most / step);
        var changes =
            new Chart(new Size(1000, 280), across, Axis.Linear(ground.Unit, steps * step, steps, "#,0.####"));
        var clear = new Chart(new Size(1000, 130), across, Axis.Linear("clear", 1, 2, "0%"));
        double half = across.Top / Math.Max(8 * dates.Count, 160);
        foreach (var (date, day) in dates.Zip(days, (date, day) => (date, day.DayNumber - start.DayNumber)))
        {
            changes.Bar(day - half, day + half, date.ChangedArea + date.RecentArea, "recent");
            changes.Bar(day - half, day + half, date.ChangedArea, "changed");
            clear.Bar(day - half, day + half, date.ClearShare, "same");
        }

        LegendEntry[] legend = [new(0, Palette.Change, "Lasting"), new(0, DateLegend.Recent, "Too recent to confirm")];
        return ReportPage.Section("When", Html.Of($"""
            <p>A change is dated to the first clear look that shows it. It happened at some time since the clear look
            before that, which can be months earlier after a cloudy season. timeline.csv has every date.</p>
            {(most > 1e-9 ? Html.Join([changes.Draw("Change by date"), ReportPage.Legend(legend)]) : default)}
            {clear.Draw("The share of the ground that each date sees")}
            """));
    }

    /// <summary>An axis in days, whose ticks are the firsts of months or years.</summary>
    private static (DateOnly Start, Axis Axis) Calendar(DateOnly first, DateOnly last)
    {
        static int Month(DateOnly day) => 12 * day.Year + day.Month - 1;
        int step = TickSteps.FirstOrDefault(months => (Month(last) - Month(first)) / months < MostTicks, 120_000);
        int from = Month(first.AddDays(-1)) / step, until = Month(last) / step + 1;
        DateOnly[] ticks =
        [
            .. Enumerable.Range(from, until - from + 1)
                .Select(tick => new DateOnly(Math.Clamp(tick * step / 12, 1, 9999), tick * step % 12 + 1, 1)),
        ];
        (double, string) Tick(DateOnly day) =>
            (day.DayNumber - ticks[0].DayNumber, day > last ? "" : day.ToString(step < 12 ? "yyyy-MM" : "yyyy"));
        return (ticks[0], new Axis("", [.. ticks.Select(Tick)]));
    }
}
