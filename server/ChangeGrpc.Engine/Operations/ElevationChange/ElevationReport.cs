using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>The report of <c>elevation-change</c>.</summary>
internal sealed class ElevationReport(
    ElevationChangeSummary summary, ElevationPair pair, SurfaceFit fit, Volumes volumes, Run run)
{
    public void Write(ElevationChangeRequest request, WrittenMaps maps, EarthworkPolygons polygons)
    {
        var ground = pair.Ground;
        var errors = ElevationLegends.Errors(fit.Errors.Typical);
        var pictures = ElevationPictures.Of(pair, maps, errors, run);
        var map = new MapFigure(pictures.View, ground);
        var numbered = map with
        {
            Hotspots = [.. polygons.Largest.Select((each, place) => new MapOutline(place + 1, each.Shape))],
            HotspotsTitle = "Largest polygons",
        };
        ReportPage.Write(
            run,
            summary.Headline,
            ReportPage.Figures(
            [
                ("Cut", volumes.Format(summary.Cut)), ("Fill", volumes.Format(summary.Fill)),
                ("Net", volumes.Format(summary.Net, signed: true)),
            ]),
            ReportPage.Section("Where", Html.Of($"""
                <p>Of the {ground.Format(summary.ComparedArea)} that were compared, the red ground was lowered and the
                blue was raised. Each ± gives a 95% interval.</p>
                {numbered.Over(pictures.Detected, "Over the later hillshade; shallow change is tinted to stand out.")}
                {ReportPage.Legend(maps.Ramp)}
                {Largest()}
                """)),
            ZoneTable(),
            ReportPage.Section("The two surfaces", map.Swipe(pictures.Before, pictures.After)),
            ReportPage.Section("How they were aligned", Html.Of($"""
                <p>Away from the changes this map should be pale and even. Stripes, a dome, or hills that are red on
                one side and blue on the other are errors that alignment did not remove.</p>
                {map.Over(pictures.Everything, "Every difference once aligned, whether it is change or error.")}
                {ReportPage.Legend(errors)}
                <div class="table">{ReportPage.Facts(AlignmentFacts(request))}</div>
                """)),
            ErrorSection.Of(summary.Error, fit.Volumes.Correlation, ground),
            LeftOutSection.Of(pair.Dates, (pictures.Before, pictures.After), ground, run),
            ReportPage.Provenance(ground, ("Before", InWords(pair.Earlier)), ("After", InWords(pair.Later))));
    }

    private static string InWords(ElevationModel model) =>
        $"{model.Source.File.Name}; its unit of height is the {model.Unit.Name}, " + model.Unit.Source switch
        {
            "option" => "as you said",
            "file" => "as the file says",
            "coordinates" => "like that of its coordinates",
            "other_model" => "to judge by the other model",
            _ => "which was assumed",
        };

    private static string Towards(double amount, Func<double, string> format, string ahead, string behind) =>
        $"{format(Math.Abs(amount))} {(amount < 0 ? behind : ahead)}";

    private Html Largest() => summary.Largest.Count == 0 ? default : ReportPage.Table(
        ["Polygon", "Volume", "Area", "Mean change", "Greatest change"],
        summary.Largest.Select((work, place) => (string[])
        [
            $"{place + 1}, {(work.Volume < 0 ? "cut" : "fill")}", volumes.Format(work), pair.Ground.Format(work.Area),
            Volumes.Height(work.MeanChange), Volumes.Height(work.GreatestChange),
        ]));

    private Html ZoneTable()
    {
        string[] Row(ZoneEarthwork zone) => zone.Balance.Area == 0
            ? [zone.Zone, pair.Ground.Format(zone.Area), "0%", "", "", "", ""]
            :
            [
                zone.Zone, pair.Ground.Format(zone.Area), Words.Share(zone.Balance.Area / zone.Area),
                volumes.Format(zone.Cut), volumes.Format(zone.Fill), volumes.Format(zone.Net, signed: true),
                volumes.Format(zone.Balance, signed: true),
            ];
        string[] heads = ["Zone", "Area", "Compared", "Cut", "Fill", "Net", "Balance"];
        return summary.ZoneCount == 0 ? default : ReportPage.Section("By zone", Html.Of($"""
            <p>Cut, fill and net count the change that was found. The balance counts every difference in a zone,
            however small. zones.csv and zones.gpkg have all {Words.Count(summary.ZoneCount, "zone")}.</p>
            {ReportPage.Table(heads, summary.Zones.Select(Row))}
            """));
    }

    private (string Label, string Value)[] AlignmentFacts(ElevationChangeRequest request)
    {
        var found = summary.Alignment;
        string pixels = $"{double.Hypot(found.X, found.Y):0.00} px";
        string shift = pair.Ground.PixelMetres is null
            ? $"{Towards(found.X, each => $"{each:0.00} px", "right", "left")} and "
                + Towards(found.Y, each => $"{each:0.00} px", "down", "up")
            : $"{Towards(found.East, Volumes.Length, "east", "west")} and "
                + $"{Towards(found.North, Volumes.Length, "north", "south")}, or {pixels}";
        static string Rate(double tilt) => $"{Volumes.Length(tilt)} per km";
        return
        [
            ("Stable ground", request.Stable is { } stable
                ? $"{Words.Share(found.StableShare)} of {stable.Name}"
                : $"{Words.Share(found.StableShare)} of the ground, found in the models themselves"),
            ("Shift", !request.Preparation.Register ? "not looked for"
                : found.Directions == 0 ? "none could be seen"
                : $"the later model lay {shift}, and was moved back"),
            ("Offset", request.VerticalFit == VerticalFit.None
                ? "not looked for"
                : $"the later model lay {Towards(found.Offset, Volumes.Length, "higher", "lower")}, which was undone"),
            ("Tilt", !fit.Level.IsTilted
                ? "none was applied"
                : $"the later model rose {Towards(found.TiltEast, Rate, "to the east", "to the west")} and "
                    + $"{Towards(found.TiltNorth, Rate, "to the north", "to the south")}, which was undone"),
            ("Spread (NMAD)", $"{Volumes.Length(found.Misfit)} on stable ground before alignment, "
                + $"and {Volumes.Length(found.Residual)} after it"),
        ];
    }
}
