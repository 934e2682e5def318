using ChangeGrpc.Engine.Hotspots;
using ChangeGrpc.Engine.Outputs;

namespace ChangeGrpc.Engine.Reports;

/// <summary>A report's map of the whole scene, with change and hot spots that can be switched off.</summary>
internal static class MapFigure
{
    /// <summary>The most pixels across or down that its pictures have.</summary>
    public const int LongestSide = 1600;

    private const int MostOutlined = 50;
    private const int MostNumbered = 10;

    /// <summary>Two dates, with a handle that wipes from one to the other.</summary>
    public static Html Swipe(
        View view,
        string before,
        string after,
        string? change,
        IReadOnlyList<RankedHotspot> hotspots,
        GroundArea ground,
        (string Left, string Right)? titles = null)
    {
        var (left, right) = titles ?? ("Before", "After");
        var pictures = Html.Of($"""
            <img src="{after}" alt="{right}"><img class="before" src="{before}" alt="{left}">
            """);
        var handle = Html.Of($"""
            <span class="date left">{left}</span><span class="date right">{right}</span><i class="handle"></i>
            <input type="range" min="0" max="100" step="0.5" value="50" aria-label="Swipe between the two">
            """);
        return Frame(
            view, pictures, handle, "Drag across the picture to compare.", change, hotspots, ground);
    }

    /// <param name="picture">What lies under the change, if anything.</param>
    public static Html Single(
        View view,
        string? picture,
        string caption,
        string change,
        IReadOnlyList<RankedHotspot> hotspots,
        GroundArea ground) =>
        Frame(
            view,
            picture is null ? default : Html.Of($"""<img src="{picture}" alt="{caption}">"""),
            default,
            caption,
            change,
            hotspots,
            ground);

    private static Html Frame(
        View view,
        Html under,
        Html over,
        string caption,
        string? change,
        IReadOnlyList<RankedHotspot> hotspots,
        GroundArea ground)
    {
        var size = view.Coarse.Size * view.Factor;
        var outlines = hotspots.Take(MostOutlined).SelectMany(hotspot => hotspot.Rings)
            .Select(ring => $"M{string.Join(' ', ring.Select(corner => $"{corner.X},{corner.Y}"))}Z");
        var numbers = hotspots.Take(MostNumbered).Select(hotspot =>
        {
            // At the outline's first corner, where it hides none of the change.
            var corner = hotspot.Rings[0][^1];
            string place = $"left:{(double)corner.X / size.Width:0.##%};top:{(double)corner.Y / size.Height:0.##%}";
            return Html.Of($"""<b class="spots" style="{place}">{hotspot.Message.Rank}</b>""");
        });
        string which = hotspots.Count > MostOutlined ? $"Top {MostOutlined} hot spots" : "Hot spots";
        return Html.Of($"""
            <figure class="map">
            <div class="frame" style="--aspect:{(double)size.Width / size.Height:0.#####}">
            {under}
            {(change is null ? default : Html.Of($"""<img class="change" src="{change}" alt="What changed">"""))}
            <svg class="spots" viewBox="0 0 {size.Width} {size.Height}" preserveAspectRatio="none">
            <path d="{string.Concat(outlines)}"/></svg>
            {Html.Join(numbers)}
            {ScaleBar(size.Width, ground)}
            {over}
            </div>
            <figcaption>{(change is null ? default : Switch("change", "Change"))}
            {(hotspots.Count > 0 ? Switch("spots", which) : default)}
            <span>{caption}</span></figcaption>
            </figure>
            """);
    }

    private static Html Switch(string layer, string label) => Html.Of(
        $"""<label><input type="checkbox" data-layer="{layer}" checked> <i class="key-{layer}"></i>{label}</label>""");

    private static Html ScaleBar(int pixels, GroundArea ground)
    {
        if (ground.MetresPerColumn is not { } metres || !(metres > 0))
        {
            return default;
        }

        double fifth = pixels * metres / 5;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(fifth)));
        double length = decade * (fifth >= 5 * decade ? 5 : fifth >= 2 * decade ? 2 : 1);
        string label = length >= 1000 ? $"{length / 1000} km" : $"{length} m";
        return Html.Of($"""<span class="scale" style="width:{20 * length / fifth:0.##}%">{label}</span>""");
    }
}
