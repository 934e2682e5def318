using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Cut and fill between two elevation models: align, measure the error, detect, and add up.</summary>
internal static class ElevationChangeOperation
{
    private static readonly Stage Comparing = new("Comparing the heights", 40);

    public static ElevationChangeSummary Execute(ElevationChangeRequest request, Run run)
    {
        run.Plan(
        [
            ElevationPair.Opening, ElevationSurvey.Aligning, ElevationSurvey.Measuring, Comparing,
            .. request.Zones is null ? [] : (Stage[])[ZoneLayers.Measuring], Stage.Report,
        ]);
        var pair = ElevationPair.Open(request, run);
        var ground = pair.Ground;
        var outlines = Zones.Outlines(request.Zones, request.ZoneField, ground.Grid, run);
        var fit = ElevationSurvey.Fit(pair, request, run);
        var volumes = new Volumes(ground, fit.Volumes);

        run.Begin(Comparing);
        var (before, after, _) = pair.Dates;
        var task = new DifferenceTask(
            before, after, fit.Shift.Shift, fit.Level, ground.Spacing, fit.Errors, fit.Detection);
        using var maps = new DifferenceMaps(ground, run);
        using var polygons = new EarthworkPolygons(volumes, request.Simplify, run);
        foreach (var tile in run.Tiles(task, ground.Grid.Size, halo: HeightDetection.Halo))
        {
            maps.Add(tile);
            polygons.Add(tile);
        }

        polygons.Finish();
        double greatest = polygons.Largest.Select(each => Math.Abs(each.Work.GreatestChange)).DefaultIfEmpty().Max();
        var ramp = ElevationLegends.Differences(Math.Max(0.7 * greatest, 50 * fit.Errors.Typical));
        var written = maps.Finish(ramp, fit.Errors);

        var summary = new ElevationChangeSummary
        {
            Grid = ground.Describe(),
            VolumeUnit = volumes.Unit,
            ComparedArea = maps.Compared,
            Cut = volumes.Describe(polygons.Cut),
            Fill = volumes.Describe(polygons.Fill),
            Net = volumes.Describe(polygons.Cut + polygons.Fill),
            Polygons = polygons.Count,
            Largest = { polygons.Largest.Select(each => each.Work) },
            ZoneCount = outlines?.Count ?? 0,
            Zones = { outlines is null ? [] : new ZoneVolumes(outlines, volumes).Write(written, run) },
            Alignment = ElevationSurvey.Describe(fit, ground),
            Error = ElevationSurvey.DescribeError(fit, ground),
            Units = { pair.Earlier.Describe(), pair.Later.Describe() },
            Prepared = new Prepared { LeftOut = { pair.Dates.LeftOut?.Entries ?? [] } },
        };
        summary.Headline = Headline(summary, fit, volumes);
        WarnIfCutShort(polygons, summary, run);

        run.Begin(Stage.Report);
        new ElevationReport(summary, pair, fit, volumes, run).Write(request, written, polygons);
        return summary;
    }

    private static string Headline(ElevationChangeSummary summary, SurfaceFit fit, Volumes volumes)
    {
        string Moved(Earthwork work, string verb) => work.Area == 0
            ? $"nothing was {verb}"
            : $"{volumes.Format(work)} was {verb} over {volumes.Ground.Format(work.Area)}";
        string both = $"{Moved(summary.Cut, "cut")} and {Moved(summary.Fill, "filled")}";
        double least = Math.Max(Spread.Confidence * fit.Errors.Typical, fit.Detection.LeastChange);
        return summary.Polygons == 0
            ? $"No change of height was found. The level of detection is about {Volumes.Length(least)}."
            : $"{char.ToUpperInvariant(both[0])}{both[1..]}, in {Words.Count(summary.Polygons, "polygon")}.";
    }

    private static void WarnIfCutShort(EarthworkPolygons polygons, ElevationChangeSummary summary, Run run)
    {
        if (polygons.CutShort > 0)
        {
            double share = polygons.Hidden / (Math.Abs(summary.Cut.Volume) + Math.Abs(summary.Fill.Volume));
            run.Warn(
                "VOLUMES_INCOMPLETE",
                $"Voids or the edge of the data touch {Words.Count(polygons.CutShort, "polygon")}. A volume counts "
                + "only the ground that was measured."
                + (share > 0.001
                    ? $" Voids inside the polygons would add about {Words.Share(share)}; see the field "
                        + $"void_{summary.VolumeUnit}."
                    : ""));
        }
    }
}
