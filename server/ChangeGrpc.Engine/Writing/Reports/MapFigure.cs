using ChangeGrpc.Engine.Rasters;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>A report's map of the whole scene, with layers that can be switched off.</summary>
internal sealed record MapFigure(View View, GroundArea Ground)
{
    private const int MostOutlined = 50;
    private const int MostNumbered = 10;

    /// <summary>A picture of what changed, which is clear elsewhere.</summary>
    public string? Change { get; init; }

    /// <summary>What that picture shows.</summary>
    public string ChangeTitle { get; init; } = "Change";

    /// <summary>From the first in rank.</summary>
    public IReadOnlyList<MapOutline> Hotspots { get; init; } = [];

    /// <summary>What those outlines are, if they are few.</summary>
    public string HotspotsTitle { get; init; } = "Hot spots";

    /// <summary>Two pictures, with a handle that wipes from one to the other.</summary>
    public Html Swipe(string left, string right, string leftTitle = "Before", string rightTitle = "After")
    {
        var pictures = Html.Of($"""
            <img src="{right}" alt="{rightTitle}"><img class="before" src="{left}" alt="{leftTitle}">
            """);
        var handle = Html.Of($"""
            <span class="date left">{leftTitle}</span><span class="date right">{rightTitle}</span>
            <i class="handle"></i>
            <input type="range" min="0" max="100" step="0.5" value="50" aria-label="Swipe between the two">
            """);
        return Frame(pictures, handle, "Drag across the picture to compare.");
    }

    /// <summary>The layers over one picture.</summary>
    public Html Over(string picture, string caption) =>
        Frame(Html.Of($"""<img src="{picture}" alt="{caption}">"""), default, caption);

    /// <summary>The layers with nothing under them.</summary>
    public Html Alone() => Frame(default, default, "");

    private static string Path(LineString ring) =>
        $"M{string.Join(' ', ring.Coordinates[..^1].Select(corner => $"{corner.X},{corner.Y}"))}Z";

    private static Html Switch(string layer, string label) => Html.Of(
        $"""<label><input type="checkbox" data-layer="{layer}" checked> <i class="key-{layer}"></i>{label}</label>""");

    private Html Frame(Html under, Html over, string caption)
    {
        var size = View.Coarse.Size * View.Factor;
        var outlines = Hotspots.Take(MostOutlined)
            .SelectMany(hotspot => hotspot.Shape.Holes.Prepend(hotspot.Shape.Shell))
            .Select(Path);
        var numbers = Hotspots.Take(MostNumbered).Select(hotspot =>
        {
            // At the outline's top left corner, where it hides none of the change.
            var corner = hotspot.Shape.Shell.Coordinates[^2];
            string place = $"left:{corner.X / size.Width:0.##%};top:{corner.Y / size.Height:0.##%}";
            return Html.Of($"""<b class="spots" style="{place}">{hotspot.Number}</b>""");
        });
        string which = Hotspots.Count > MostOutlined ? $"Top {MostOutlined} hot spots" : HotspotsTitle;
        return Html.Of($"""
            <figure class="map">
            <div class="frame" style="--aspect:{(double)size.Width / size.Height:0.#####}">
            {under}
            {(Change is null ? default : Html.Of($"""<img class="change" src="{Change}" alt="{ChangeTitle}">"""))}
            <svg class="spots" viewBox="0 0 {size.Width} {size.Height}" preserveAspectRatio="none">
            <path d="{string.Concat(outlines)}"/></svg>
            {Html.Join(numbers)}
            {ScaleBar(size.Width)}
            {over}
            </div>
            <figcaption>{(Change is null ? default : Switch("change", ChangeTitle))}
            {(Hotspots.Count > 0 ? Switch("spots", which) : default)}
            <span>{caption}</span></figcaption>
            </figure>
            """);
    }

    private Html ScaleBar(int pixels)
    {
        if (Ground.MetresPerColumn is not { } metres || !(metres > 0))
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
