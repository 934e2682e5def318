using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Vegetation;

/// <summary>Vegetation change from plain colour, after He, Liao, Hu, Lu and Shang.</summary>
internal static class VegetationOperation
{
    private const int ZonesListed = 30;

    public static VegetationSummary Execute(VegetationRequest request, Run run)
    {
        if (request.Window % 2 == 0 || request.ChangeWindow % 2 == 0)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                "window and change-window must be odd, so that a window has a middle.",
                "window");
        }

        var unmatched = new Preparation(request.Preparation) { Normalize = false };
        var survey = PairSurvey.Prepare(
            request.Before, request.After, request.BandSettings, unmatched, run, until: 0.1);
        var ground = new GroundArea(survey.Pair.Grid);
        var (index, images) = ChooseBands(survey.Pair, request.Index);
        WarnOfIgnored(request, index, run);
        var (zones, names) = request.Zones is null
            ? (null, [])
            : new VectorLabels(run.Locate(request.Zones), ground.Grid, run).Zones(request.ZoneField);

        VegetationDate[] dates = [.. images.Select(image => VegetationDate.Fit(image, index, request, run))];
        var earlier = Find(dates[0], "before", request.KeepStages, run, until: 0.35);
        var later = Find(dates[1], "after", request.KeepStages, run, until: 0.6);

        // Resampling would mix colours, so the later date is classed where it lies and its classes are moved.
        run.Begin("Finding loss and gain", until: 0.9);
        var field = survey.Pair.Unmoved?.Field;
        var change = new VegetationChange(
            [earlier, field is null ? later : Coregistration.Move(later, field, run, Resampling.Near)],
            request.Window,
            request.ChangeWindow,
            Pair(dates, field, request.Pairing, run),
            zones)
        {
            Unmoved = field is null ? null : later,
        }.Fit(run);
        var layers = VegetationLayers.Write(change, names.Count, ground, run);
        var all = layers.Areas("", Enumerable.Range(0, names.Count + 1));
        var summary = new VegetationSummary
        {
            Headline = all.Loss + all.Gain == 0
                ? $"No change in vegetation was found in {ground.Format(all.Compared)}."
                : $"{ground.Format(all.Loss)} of vegetation was lost and {ground.Format(all.Gain)} gained, "
                + $"in {ground.Format(all.Compared)}.",
            Grid = ground.Describe(),
            Areas = all,
            Zones = { names.Select((name, zone) => layers.Areas(name, [zone + 1])) },
            Index = $"{index}".ToLowerInvariant(),
            Fits = { dates.Zip(change.Cuts, (date, cut) => date.Describe(cut)) },
            ChangeDensities = { change.Cuts.Skip(2) },
            Prepared = survey.Describe(),
        };
        if (zones is not null)
        {
            string[] heads = ["compared", "before", "after", "loss", "gain", "unknown"];
            Csv.Write(
                "zones.csv",
                [
                    ["zone", .. heads.Select(head => $"{head}_{ground.Unit}")],
                    .. summary.Zones.Select(zone => (object[])[zone.Zone, .. Figures(zone).Cast<object>()]),
                ],
                run);
        }

        run.Begin("Writing the report", until: 0.99);
        WriteReport(summary, survey, layers.Change, request.ChangeWindow > 1, ground, run);
        return summary;
    }

    private static void WarnOfIgnored(VegetationRequest request, VegetationIndex index, Run run)
    {
        const string AsRecorded = "the index ndvi takes the bands as they are";
        run.Ignores.Unless(request.Zones is not null, "no zones were given", "zone_field");
        run.Ignores.Unless(request.Shadows, "shadows is off", "repair");
        run.Ignores.Unless(index != VegetationIndex.Ndvi, AsRecorded, "repair");
        run.Ignores.Unless(
            index != VegetationIndex.Ndvi || request.Pairing != Pairing.Unspecified, AsRecorded, "haze");
    }

    private static (VegetationIndex Index, RasterSource[] Images) ChooseBands(ImagePair pair, VegetationIndex wanted)
    {
        var before = pair.Before;
        var index = wanted != VegetationIndex.Auto
            ? wanted
            : before.Has(BandRoles.Nir) ? VegetationIndex.Ndvi : VegetationIndex.Green;
        string[] roles =
        [
            BandRoles.Red, BandRoles.Green, BandRoles.Blue,
            .. index == VegetationIndex.Ndvi ? [BandRoles.Nir] : Array.Empty<string>(),
        ];
        if (!before.Has(roles))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Vegetation needs {string.Join(", ", roles)} at both dates, "
                + $"but they share {string.Join(", ", before.Names)}: {BandRoles.Advice}.",
                "band_settings");
        }

        RasterSource Chosen(RasterSource date) =>
            date with { Bands = [.. roles.Select(role => date.Bands[before.Place(role)])] };
        return (index, [Chosen(before), Chosen(pair.Unmoved?.After ?? pair.After)]);
    }

    private static RasterSource Find(VegetationDate date, string name, bool keepsStages, Run run, double until)
    {
        run.Begin($"Finding vegetation {name}", until);
        if (keepsStages)
        {
            Staging.Stack(
                new StageTask(date, ColorsOnly: false),
                Staging.Named(date.Image, VegetationDate.StageNames),
                run,
                $"stages-{name}.tif",
                date.Halo);
        }

        return Staging.Codes(date, date.Image, run, date.Halo);
    }

    /// <summary>A classic method, fitted to the enhanced pair.</summary>
    private static Decision? Pair(VegetationDate[] dates, ShiftField? field, Pairing pairing, Run run)
    {
        if (pairing == Pairing.Unspecified)
        {
            return null;
        }

        string[] bands = [BandRoles.Red, BandRoles.Green, BandRoles.Blue];
        RasterSource[] enhanced =
        [
            .. dates.Select(
                date => Staging.Stack(
                    new StageTask(date, ColorsOnly: true), Staging.Named(date.Image, bands), run, halo: date.Halo)),
        ];
        var later = field is null ? enhanced[1] : Coregistration.Move(enhanced[1], field, run);
        var survey = PairSurvey.Fit(new ImagePair(enhanced[0], later), new Preparation { Normalize = true }, run);
        var method = pairing switch
        {
            Pairing.Scm => Method.Scm,
            Pairing.Sgd => Method.Sgd,
            Pairing.Object => Method.Object,
            _ => Method.Cva,
        };
        var score = ClassicScore.Fit(survey, method, segmentSize: 10, run);
        return new Decision(
            score,
            new ThresholdRule(pairing == Pairing.Kittler ? "kittler" : "otsu", null, survey.Pair.Grid.Size, run)
                .Pick(score)[0]);
    }

    private static double[] Figures(VegetationAreas areas) =>
        [areas.Compared, areas.Before, areas.After, areas.Loss, areas.Gain, areas.Unknown];

    private static void WriteReport(
        VegetationSummary summary, PairSurvey survey, RasterSource change, bool smoothed, GroundArea ground, Run run)
    {
        string[] heads = ["Compared", "Before", "After", "Lost", "Gained", "In black shadow"];
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        string Photograph(RasterSource date) =>
            Pictures.Photograph(date.WithRolesOf(survey.Pair.Before.Bands), view, run);
        var (before, after) = (Photograph(survey.Pair.Before), Photograph(survey.Pair.After));
        var map = MapFigure.Swipe(
            view, before, after, Pictures.Classes(change, VegetationLayers.Legend, view, run), [], ground);
        var zones = summary.Zones.OrderByDescending(zone => zone.Loss)
            .Take(ZonesListed)
            .Select(zone => (string[])[zone.Zone, .. Figures(zone).Select(ground.Format)]);
        string smoothing = smoothed
            ? "Specks and thin rims of loss and gain are left out, so they do not add up to the difference between "
                + "the dates."
            : "";
        ReportPage.Write(
            run,
            summary.Headline,
            ReportPage.Figures(heads.Zip(Figures(summary.Areas).Select(ground.Format))),
            ReportPage.Section("Where", Html.Of($"{map}{ReportPage.Legend(VegetationLayers.Legend.Skip(1))}")),
            summary.Zones.Count == 0
                ? default
                : ReportPage.Section("The zones that lost most", ReportPage.Table(["Zone", .. heads], zones)),
            ReportPage.Section("How it was found", Html.Of($"""
                <p>By the index “{summary.Index}” at each date. {smoothing} A dry lawn or a bare tree counts as
                lost.</p>
                """)),
            PairSections.Provenance(survey, ground));
    }
}
