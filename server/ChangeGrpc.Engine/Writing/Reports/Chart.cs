namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>A chart as inline SVG. The page's style sheet colours it, and its text stays text.</summary>
internal sealed class Chart(Size size, Axis across, Axis up)
{
    private readonly Rectangle plot = Rectangle.FromLTRB(62, 22, size.Width - 20, size.Height - 46);
    private readonly List<Html> marks = [];

    /// <summary>A chart of lying bars, one for each named value.</summary>
    public static Html Bars(string caption, IEnumerable<(string Name, double Value, string Label)> bars)
    {
        double longest = Math.Max(bars.Max(bar => bar.Value), double.Epsilon);
        var rows = bars.Select(bar => Html.Of(
            $"""<dt>{bar.Name}</dt><dd><i style="width:{0.75 * bar.Value / longest:0.#%}"></i> {bar.Label}</dd>"""));
        return Html.Of($"""
            <figure class="chart"><figcaption>{caption}</figcaption><dl class="bars">{Html.Join(rows)}</dl></figure>
            """);
    }

    public void Bar(double from, double to, double height, string style) => marks.Add(
        Html.Of($"""<path class="{style}" d="M{X(from)} {plot.Bottom}V{Y(height)}H{X(to)}V{plot.Bottom}Z"/>"""));

    public void Line(IEnumerable<(double X, double Y)> points, string style)
    {
        var places = points.Select(point => $"{X(point.X):0},{Y(point.Y):0}").Distinct();
        marks.Add(Html.Of($"""<polyline class="{style}" points="{string.Join(' ', places)}"/>"""));
    }

    public void Dot(double x, double y, string label) => marks.AddRange(
        Html.Of($"""<circle class="changed" cx="{X(x)}" cy="{Y(y)}" r="5"/>"""),
        Text(X(x) + 9, Y(y) + 17, "start", label));

    /// <summary>A labelled upright line.</summary>
    public void Marker(double x, string label) => marks.AddRange(
        Html.Of($"""<path class="marker" d="M{X(x)} {plot.Top}V{plot.Bottom}"/>"""),
        Text(X(x), plot.Top - 7, "middle", label));

    public Html Draw(string caption)
    {
        var columns = across.Ticks.Select(tick => Text(X(tick.Value), plot.Bottom + 18, "middle", tick.Label));
        var rows = up.Ticks.Select(tick => Text(plot.Left - 7, Y(tick.Value) + 4, "end", tick.Label));
        var rules = up.Ticks.Select(tick => $"M{plot.Left} {Y(tick.Value)}H{plot.Right}");
        return Html.Of($"""
            <figure class="chart"><figcaption>{caption}</figcaption>
            <svg viewBox="0 0 {size.Width} {size.Height}" width="{size.Width}" role="img" aria-label="{caption}">
            <path class="grid" d="{string.Concat(rules)}"/>
            {Html.Join([.. rows, .. columns, .. marks])}
            {Text(plot.Left + plot.Width / 2, size.Height - 6, "middle", across.Title)}
            <g transform="rotate(-90)">{Text(-plot.Top - plot.Height / 2, 14, "middle", up.Title)}</g>
            </svg></figure>
            """);
    }

    private static Html Text(double x, double y, string anchor, string text) =>
        Html.Of($"""<text x="{x:0.#}" y="{y:0.#}" text-anchor="{anchor}">{text}</text>""");

    private double X(double value) => Math.Round(plot.Left + value / across.Top * plot.Width, 1);

    private double Y(double value) => Math.Round(plot.Bottom - value / up.Top * plot.Height, 1);
}
