using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>The differenced normalised burn ratio (dNBR), with the severities of Key and Benson (2006).</summary>
/// <param name="Bands">
/// For each date: near infrared, the band that it is set against, and green if there is any.
/// </param>
internal sealed record BurnScore(ReadTask Bands, string Explanation) : IChangeScore
{
    /// <summary>Where each severity begins.</summary>
    private static readonly float[] Limits = [0.1f, 0.27f, 0.44f, 0.66f];

    private static readonly LegendEntry[] Legend =
    [
        new(0, Color.Transparent, "Unburned"), new(1, Palette.Rgb(0xFFE74C), "Low severity"),
        new(2, Palette.Rgb(0xFFA630), "Moderate-low severity"), new(
            3, Palette.Rgb(0xE8491D), "Moderate-high severity"),
        new(4, Palette.Rgb(0x7B1FA2), "High severity"),
    ];

    public static Finding Fit(ImagePair pair, Run run)
    {
        var image = pair.Before;
        string other = Array.Find(["swir2", "swir1", BandRoles.Red], role => image.Has(BandRoles.Nir, role))
            ?? throw Finding.Refusal("a burn", "near infrared, and short-wave infrared or red", image);
        string evidence = other == "swir2"
            ? "A burn is told by the fall of the normalised burn ratio (dNBR)."
            : $"With no swir2 band, a burn is told by the fall of near infrared against {other}. A harvest looks the "
                + "same, and the severities are only a guide.";
        if (other != "swir2")
        {
            run.Warn("BURN_WITHOUT_SWIR", evidence);
        }

        string[] roles =
            [BandRoles.Nir, other, .. image.Has(BandRoles.Green) ? [BandRoles.Green] : Array.Empty<string>()];
        var score = new BurnScore(Finding.Bands(pair, roles), $"{evidence} The intensity is that fall.");
        return new Finding(score, Limits[0], evidence)
        {
            WriteLayer = (decision, run) =>
                Finding.WriteClasses("severity.tif", Legend, new Severity(decision), pair.Grid, run),
        };
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var bands = Bands.Run(window, context);
        int later = bands.Count / 2;
        var fall = new Plane<float>(window);
        Span<float> nir = bands[0].Span, other = bands[1].Span, green = bands[later - 1].Span, result = fall.Span;
        Span<float> nirNow = bands[later].Span, otherNow = bands[later + 1].Span, greenNow = bands[^1].Span;
        for (int at = 0; at < result.Length; at++)
        {
            // The ratio of water is noise. Char is dark too, but is brightest in the short waves.
            bool isWater = later > 2
                && (green[at] > Math.Max(nir[at], other[at]) || greenNow[at] > Math.Max(nirNow[at], otherNow[at]));
            result[at] = isWater ? 0 : Ratio(nir[at], other[at]) - Ratio(nirNow[at], otherNow[at]);
        }

        return new ScoredTile(fall);
    }

    private static float Ratio(float nir, float other) =>
        nir + other <= 0 ? 0 : Math.Clamp((nir - other) / (nir + other), -1, 1);

    private sealed record Severity(Decision Decision) : ITileTask<Plane<float>>
    {
        public Plane<float> Run(Rectangle window, TileContext context)
        {
            using var decided = Decision.Run(window, context);
            var codes = Codes.ToFloats(decided.Mask, window);
            Span<float> classes = codes.Span, fall = decided.Scores.Intensity.Span;
            for (int at = 0; at < classes.Length; at++)
            {
                for (int limit =
                    1; classes[at] == limit && limit < Limits.Length && fall[at] >= Limits[limit]; limit++)
                {
                    classes[at]++;
                }
            }

            return codes;
        }
    }
}
