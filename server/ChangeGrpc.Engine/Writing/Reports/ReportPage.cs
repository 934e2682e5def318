using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>
/// The frame of report.html, one page that needs no other file, and the parts that all reports share.
/// </summary>
internal static class ReportPage
{
    public static void Write(Run run, string findings, params Html[] sections)
    {
        string headline = run.Headline(findings);
        var notes = run.FinalWarnings();
        var warnings = notes.Count == 0 ? default : Html.Of($"""
            <aside class="warnings"><h2>Please note</h2>
            <ul>{Html.Join(notes.Select(warning => Html.Of($"<li>{warning.Message}</li>")))}</ul></aside>
            """);
        var page = Html.Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{run.Operation.Title}: {headline}</title>
            <link rel="icon" href="data:,">
            <style>{Html.Resource("report.css")}</style>
            </head>
            <body>
            <header><p>ChangeGrpc · {run.Operation.Title}</p><h1>{headline}</h1></header>
            {warnings}
            {Html.Join(sections)}{Understood(run)}
            <script>{Html.Resource("report.js")}</script>
            </body>
            </html>

            """);
        File.WriteAllText(run.Outputs.PathOf("report.html"), page.ToString());
    }

    public static Html Section(string title, Html content) =>
        Html.Of($"<section><h2>{title}</h2>\n{content}</section>");

    /// <summary>A row of large numbers.</summary>
    public static Html Figures(IEnumerable<(string Label, string Value)> figures) => Definitions("figures", figures);

    /// <summary>The colours of a map.</summary>
    public static Html Legend(IEnumerable<LegendEntry> legend)
    {
        var keys = legend.Select(
            entry => Html.Of($"""<li><i style="background:{Palette.Hex(entry.Color)}"></i>{entry.Label}</li>"""));
        return Html.Of($"""<ul class="legend">{Html.Join(keys)}</ul>""");
    }

    /// <summary>A table whose first column names its rows.</summary>
    public static Html Table(IEnumerable<string> heads, IEnumerable<string[]> rows)
    {
        var head = Html.Join(heads.Select(text => Html.Of($"<th>{text}</th>")));
        var body = Html.Join(rows.Select(row =>
            Html.Of(
                $"<tr><th>{row[0]}</th>{Html.Join(row.Skip(1).Select(text => Html.Of($"<td>{text}</td>")))}</tr>")));
        return Html.Of(
            $"""<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>""");
    }

    /// <summary>The last section: what went in, on which grid, with which software.</summary>
    public static Html Provenance(GroundArea ground, params (string Label, string Value)[] inputs)
    {
        (string, string)[] facts =
        [
            .. inputs,
            .. GridFacts(ground),
            ("Areas", ground.PixelMetres is null
                ? "in pixels, as their size on the ground is unknown"
                : "true ground areas"),
            (
                "Software",
                $"ChangeGrpc {Software.Version} with GDAL {GdalLibrary.Version}; summary.json has every setting"),
        ];
        return Section("About this run", Facts(facts));
    }

    public static Html Facts(IEnumerable<(string Label, string Value)> facts) => Definitions("facts", facts);

    public static (string Label, string Value)[] GridFacts(GroundArea ground)
    {
        var grid = ground.Grid;
        using var crs = grid.Crs is null ? null : Crs.Parse(grid.Crs);
        string side = ground.PixelMetres is { } metres ? $" of {metres:#,0.##} m" : "";
        return [("Grid", $"{grid.Width:N0} × {grid.Height:N0} px{side}"), ("Coordinate system", crs?.Name ?? "none")];
    }

    /// <summary>What was made of each image that was more than a plain raster; of many, one of each form.</summary>
    private static Html Understood(Run run) => Html.Join(run.Images
        .Where(image => image.Form != Words.OneRaster || image.CloudMask.Length > 0)
        .DistinctBy(image => run.Images.Count > 2 ? (image.Form, image.CloudMask) : (object)image)
        .Select(image => Section($"How '{image.Name}' was read", Facts(ImageFacts.Of(image)))));

    private static Html Definitions(string style, IEnumerable<(string Label, string Value)> entries)
    {
        var items = Html.Join(
            entries.Select(entry => Html.Of($"<div><dt>{entry.Label}</dt><dd>{entry.Value}</dd></div>")));
        return Html.Of($"""<dl class="{style}">{items}</dl>""");
    }
}
