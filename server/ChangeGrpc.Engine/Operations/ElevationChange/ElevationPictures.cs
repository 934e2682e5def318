using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>A report's pictures of the whole scene, as data URLs.</summary>
/// <param name="Before">Like the later date, a hillshade.</param>
/// <param name="Detected">The change that was found, in the colours of its height over the later hillshade.</param>
/// <param name="Everything">The same with every difference.</param>
internal sealed record ElevationPictures(View View, string Before, string After, string Detected, string Everything)
{
    /// <summary>The light on level ground.</summary>
    private const float Level = 0.707f;

    public static ElevationPictures Of(ElevationPair pair, WrittenMaps maps, Run run)
    {
        var view = View.Of(pair.Ground.Grid.Bounds, longestSide: 1200);
        Plane<float> Shade(RasterSource date)
        {
            using var heights = Pictures.Means(date with { Masks = [] }, view, run);
            return Hillshade.Of(heights, pair.Ground.Spacing.At(date.Grid.Height / 2) * view.Factor);
        }

        using var earlier = Shade(pair.Dates.Before);
        using var later = Shade(pair.Dates.After);
        using var differences = Pictures.Means(maps.Difference, view, run);
        using var changed = Pictures.Means(maps.Change, view, run);
        string Grey(Plane<float> shade) => Pictures.Opaque(
            view, at => float.IsNaN(shade.Span[at]) ? null : Lit(Color.White, shade.Span[at], contrast: 1));
        string Tinted(bool onlyChange) => Pictures.Opaque(view, at =>
        {
            float height = differences.Span[at];
            return float.IsNaN(height) ? null
                : onlyChange && changed.Span[at] == 0 ? Lit(Color.White, later.Span[at], contrast: 0.6f)
                : Lit(ElevationLegends.At(maps.Ramp, height), later.Span[at], contrast: onlyChange ? 0.6f : 0.3f);
        });
        return new(view, Grey(earlier), Grey(later), Tinted(onlyChange: true), Tinted(onlyChange: false));
    }

    private static Color Lit(Color color, float light, float contrast)
    {
        float share = 1 - contrast * (float.IsNaN(light) ? 1 - Level : 1 - light);
        return Color.FromArgb((byte)(color.R * share), (byte)(color.G * share), (byte)(color.B * share));
    }
}
