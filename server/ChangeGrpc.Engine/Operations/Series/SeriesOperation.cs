using ChangeGrpc.Engine.Analysis.Hotspots;
using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Dated;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>
/// Lasting change with its date: prepare each date, learn the scene's course, find each pixel's break.
/// </summary>
internal static class SeriesOperation
{
    private const int FewestDates = 3, MostDates = 500;

    private static readonly Stage Searching = new("Looking for breaks", 40);

    public static SeriesSummary Execute(SeriesRequest request, Run run)
    {
        var earlier = request.History is null ? null : History.Open(run.Locate(request.History));
        var history = Chronicle(request, earlier, run);
        var survey = SeriesSurvey.Fit(history, request, run);
        var ground = new GroundArea(history.Grid);
        var density = HotspotLayers.NewDensity(ground.Grid.Size, request.Hotspots);
        var outlines = Zones.Outlines(request.Zones, request.ZoneField, ground.Grid, run);

        run.Begin(Searching);
        using var layers = new SeriesLayers(survey, ground, request.Simplify, run);
        foreach (var tile in run.Tiles(survey, ground.Grid.Size, planes: 5))
        {
            layers.Add(tile, density);
        }

        var (change, types) = layers.Finish();
        if (layers.Tally.Totals.ValidPixels == 0)
        {
            throw new InvalidInputException(
                Reasons.NoData, "No pixel in the area of interest has a clear look at two dates.", "preparation.area");
        }

        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run);
        var summary = new SeriesSummary
        {
            Grid = ground.Describe(),
            Change = layers.Tally.Totals,
            Polygons = layers.Lasting.Count,
            RecentArea = layers.Recent.Areas.Sum(),
            Hotspots = hotspots.Totals,
            ByType = { layers.Types?.Areas ?? [] },
            Zones = outlines is null ? null : ZoneLayers.Write(outlines, change, types, ground, run),
            Dates = { Timeline.Of(survey, layers) },
            Bands = { LookBands.Names(history.Index) },
            Noise = { survey.Finder.Scene.Noise },
            Looks = survey.Finder.Rule.Looks,
            Seasonal = survey.Finder.Scene.HasSeason,
            Reference = history.Index.Reference,
            Reused = earlier?.Index.Looks.Count ?? 0,
        };
        summary.Headline = Headline(summary, ground);
        Timeline.Write(summary.Dates, ground, run);

        run.Begin(Stage.Report);
        new SeriesReport(survey, layers.Dates, ground, run).Write(summary, hotspots);
        return summary;
    }

    private static History Chronicle(SeriesRequest request, History? earlier, Run run)
    {
        var settings = request.Preparation;
        BandAssignment.WarnOfIgnoredSensor(request.BandSettings, run);
        var options = new ImageOptions(
            request.BandSettings, settings.KeepBlack, settings.KeepClouds, settings.Elevation)
        {
            Area = settings.Area is { } area ? new AreaBounds(run.Locate(area)).On : null,
        };
        DateOnly[] given = [.. settings.Dates.Select(Day)];
        DataFile[] files = [.. request.Images.Select(run.Locate)];
        bool ofBands = given.Length > 1 && files.Count(file => !DatedName.OfPath(file.Name).IsMask) == 1;
        using var parts = new DatedParts(options, run);
        HashSet<DateOnly> known = [.. earlier?.Index.Looks.Select(History.DayOf) ?? []];
        var all = DatedImage.Gather(parts.Of(files, ofBands ? given : []), ofBands ? [] : given, run);
        var dates = Array.FindAll(all, date => !known.Contains(date.Day));
        if (dates.Length + known.Count is (< FewestDates or > MostDates) and var count)
        {
            throw new InvalidInputException(
                count > MostDates ? Reasons.LimitExceeded : Reasons.UnsuitableData,
                $"The images are of {Words.Count(count, "date")}, but a series has from {FewestDates} to {MostDates}."
                + (count == 2 ? " Compare two with detect." : ""),
                "images");
        }

        run.Ignores.Unless(
            !settings.KeepClouds && dates.Any(date => date.Masks.Count > 0), "no date has a mask in use", "mask_kind");
        var chronicler = new Chronicler(dates, settings, options, run);
        run.Plan(
        [
            .. chronicler.Stages, SeriesSurvey.Surveying, Searching, HotspotLayers.Finding, ZoneLayers.Measuring,
            Stage.Report,
        ]);
        var history = chronicler.Write(earlier);
        foreach (var alike in history.Index.Looks.SelectMany(look => look.Warnings).GroupBy(warning => warning.Code))
        {
            int more = alike.Count() - 1;
            string others = more > 0 ? $" The same holds for {Words.Count(more, "other date")}." : "";
            run.Warn(alike.Key, alike.First().Message + others);
        }

        return history;
    }

    private static DateOnly Day(string text) => DatedName.Of(text) is { Day: { } day, Rest: "" }
        ? day
        : throw new InvalidInputException(
            Reasons.InvalidOption,
            $"dates has '{text}', which is not a date such as 2024-06-29.",
            "preparation.dates");

    private static string Headline(SeriesSummary summary, GroundArea ground)
    {
        var (changed, valid, recent) = (summary.Change.ChangedArea, summary.Change.ValidArea, summary.RecentArea);
        string span = $"from {summary.Dates[0].Date} to {summary.Dates[^1].Date}";
        return (summary.Polygons == 0
                ? $"No lasting change was found in {ground.Format(valid)} {span}."
                : $"{ground.Format(changed)} of {ground.Format(valid)} changed for good "
                    + $"({Words.Share(changed / valid)}) {span}, in {Words.Count(summary.Polygons, "polygon")}.")
            + (recent > 0 ? $" Change on {ground.Format(recent)} is too recent to confirm." : "")
            + (summary.Zones is null ? "" : $" {ZoneSection.Sentence(summary.Zones)}");
    }
}
