using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Hotspots;
using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>
/// The report of <c>series</c>: how much, when, where, each hot spot through time, and how it was decided.
/// </summary>
internal sealed class SeriesReport(SeriesSurvey survey, DateLegend dates, GroundArea ground, Run run)
{
    private const int Strips = 6, Frames = 7, FrameSide = 192;

    /// <summary>A look is shown if it sees this share of a place, and has this clarity.</summary>
    private const double Clear = 0.8, Weighty = 0.85;

    private readonly LookPictures pictures = new(survey, run);
    private readonly RasterSource when = OutputRasters.Written(run, SeriesLayers.WhenFile);

    /// <summary>Maps are read as floats, in which a day's number may round to that of the next.</summary>
    private readonly LegendEntry[] legend = [.. dates.Entries.DistinctBy(entry => (float)entry.Value)];

    public void Write(SeriesSummary summary, HotspotLayers hotspots)
    {
        var view = View.OfScene(ground.Grid);
        var figure = new MapFigure(view, ground)
        {
            Change = Pictures.Classes(when, legend, view, run),
            ChangeTitle = "Lasting change, by date",
            Hotspots = hotspots.Outlines,
        };
        int[] clear = [.. Shown(look => survey.History.Index.Looks[survey.Looks[look]].ClearShare)];
        var (first, last) = (clear[0], clear[^1]);
        var map = figure.Swipe(
            pictures.Of(first, view), pictures.Of(last, view), $"{survey.Day(first):O}", $"{survey.Day(last):O}");
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(
                summary.Change,
                ground,
                ("Too recent to confirm", ground.Format(summary.RecentArea)),
                ("Dates", $"{summary.Dates.Count}")),
            Timeline.Section(summary.Dates, ground),
            ReportPage.Section("Where", Html.Join([map, ReportPage.Legend(dates.Periods)])),
            TypeSection.Of(summary.ByType, ground),
            ZoneSection.Of(summary.Zones, ground),
            HotspotSection.Of(hotspots, ground, Html.Join(hotspots.Ranked.Take(Strips).Select(Strip))),
            Method(summary),
            ReportPage.Provenance(ground, Facts(summary)));
    }

    private static Html Method(SeriesSummary summary)
    {
        string season = summary.Seasonal
            ? "its own level and yearly wave, and what the whole scene does at each date"
            : "its own level, and what the whole scene does at each date. The series is shorter than two years, so "
                + "ground with a season of its own, such as a field, may be taken for change";
        return ReportPage.Section("How it was decided", Html.Of($"""
            <p>A pixel's course is {season}. It has changed for good if at least {summary.Looks} clear looks lie well
            off that course, and it has not returned. Clouds are gaps, and looks under snow or haze count less.</p>
            """));
    }

    private static (string Label, string Value)[] Facts(SeriesSummary summary)
    {
        var measured = summary.Dates.Select(date => date.Registration).OfType<Registration>().ToArray();
        int seeing = summary.Dates.Count(date => date.ClearShare > 0);
        var bands = summary.Bands.Zip(summary.Noise, (band, noise) => $"{band} (noise {noise:G3})");
        string reused = summary.Reused > 0 ? $"; {summary.Reused} came from the history" : "";
        return
        [
            ("Dates", $"{summary.Dates.Count}, of which {seeing} see any ground{reused}"),
            ("Bands", string.Join(", ", bands)),
            ("Registration", measured.Length == 0
                ? "not measured"
                : $"{Words.Count(measured.Length, "date")} could be checked against {summary.Reference}, and "
                    + $"{measured.Count(each => each.Model != "none")} moved; the largest misfit was "
                    + $"{measured.Max(each => each.Misfit):0.0} px"),
        ];
    }

    /// <summary>The looks that are fit to show: the clear ones in good weather, or the best that there are.</summary>
    private int[] Shown(Func<int, double> clearShare)
    {
        var looks = survey.Looks.Select((_, look) => (Look: look, Share: clearShare(look))).ToArray();
        double enough = Math.Min(Clear, looks.Select(each => each.Share).OrderDescending().ElementAt(1));
        int[] clear = [.. looks.Where(each => each.Share >= enough).Select(each => each.Look)];
        int[] fine = Array.FindAll(clear, look => survey.Finder.Scene.Clarity[look] >= Weighty);
        return fine.Length >= Frames ? fine : clear;
    }

    private Html Strip(RankedHotspot hotspot)
    {
        var view = View.Of(hotspot.Surroundings(ground.Grid.Size), FrameSide);
        int main = MainLook(view.Window);
        using var context = new TileContext();
        int[] clear = [.. Shown(look => ClearShare(look, view.Window, context))];
        int[] before = Array.FindAll(clear, look => look < main), after = Array.FindAll(clear, look => look > main);
        int[] frames =
        [
            .. before.Take(1).Concat(before.TakeLast(2)).Append(main).Concat(after.Take(2)).Concat(after.TakeLast(1))
                .Distinct(),
        ];
        Html Frame(int look) => Html.Of($"""
            <div class="{(look == main ? "first" : "")}"><img src="{pictures.Of(look, view)}"
              alt="Hot spot {hotspot.Message.Rank} on {survey.Day(look):O}"><span>{survey.Day(look):O}</span></div>
            """);
        var found = hotspot.Message;
        return Html.Of($"""
            <figure class="chip strip">
              <figcaption><b>{found.Rank}</b> {ground.Format(found.ChangedArea)} changed,
                most of all on {survey.Day(main):O}{(found.Type.Length > 0 ? $": {found.Type}" : "")}</figcaption>
              {Html.Join(frames.Select(Frame))}
              <div><img src="{pictures.Of(frames[^1], view)}" alt=""><img class="over"
                src="{Pictures.Classes(when, legend, view, run)}" alt="Its change"><span>Change</span></div>
            </figure>
            """);
    }

    /// <summary>The look that is the first to show most of the change in a window.</summary>
    private int MainLook(Rectangle window)
    {
        float number = run.Map(new ReadTask([when]), [window])
            .Select(days => days[0].Span.ToArray().Where(day => day > 0).CountBy(day => day)
                .OrderByDescending(day => day.Value).FirstOrDefault().Key)
            .Single();
        return Math.Max(1, Array.FindIndex(dates.Numbers, day => day == number));
    }

    /// <summary>By the middle of the window, which is what its picture is about.</summary>
    private double ClearShare(int look, Rectangle window, TileContext context)
    {
        int rim = Math.Max(0, (Math.Min(window.Width, window.Height) - FrameSide) / 2);
        var middle = Rectangle.Inflate(window, -rim, -rim);
        using var codes = survey.History.Read([survey.Looks[look]], middle, context);
        return 1 - (double)codes.Planes[0].Span.Count(ByteScale.Gap) / codes.Planes[0].Span.Length;
    }
}
