using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>
/// Plants that gave way to bare ground: the rise of a band that they absorb, over one that they reflect.
/// </summary>
/// <param name="Bands">For each date: the first of those, and the second if there is any.</param>
/// <param name="Barest">The most that the earlier date's ratio may be, for there to have been plants.</param>
/// <param name="Usual">The logarithm of the rise on unchanged ground.</param>
internal sealed record ClearingScore(ReadTask Bands, float Barest, float Usual, string Explanation) : IChangeScore
{
    /// <summary>The logarithm of a rise by a third. Otsu's rule would otherwise split a season's.</summary>
    private const double LeastRise = 0.3;

    /// <summary>Green over red is a far weaker sign than near infrared over red.</summary>
    private const double LeastRiseInColor = 0.1;

    /// <summary>The ratio at an NDVI of 0.14, under which nothing grows.</summary>
    private const float BarestInInfrared = 0.75f;

    public static Finding Fit(ImagePair pair, Run run)
    {
        var image = pair.Before;
        string? absorbed = Array.Find([BandRoles.Red, "swir2", "swir1"], role => image.Has(role));
        string? reflected = Array.Find([BandRoles.Nir, BandRoles.Green], role => image.Has(role));
        reflected = reflected == BandRoles.Green && absorbed != BandRoles.Red ? null : reflected;
        bool isGrey = image.Names.Count == 1 && !image.Has(BandRoles.Nir);
        if (pair.IsRadar || (absorbed is null && !isGrey))
        {
            throw Finding.Refusal("a clearing", "red or short-wave infrared, or must be grey photographs", image);
        }

        string evidence = reflected is null
            ? $"A clearing is told by the brightening of {absorbed ?? "the image"} alone, so any dark ground "
                + "that grew bright is taken for one."
            : $"A clearing is told by the rise of {absorbed} over {reflected}, where there were plants.";
        var score = new ClearingScore(
            absorbed is null ? new ReadTask([pair.Before, pair.After]) : Finding.Bands(
                pair, reflected is null ? [absorbed] : [absorbed, reflected]),
            float.PositiveInfinity,
            0,
            $"{evidence} The intensity is the logarithm of that rise.");

        // Unchanged ground rises least, and is a fifth of any scene.
        var all = new Quantiles(SceneSample.OfPlane(score, pair.Grid.Size, run));
        double least = reflected == BandRoles.Green ? LeastRiseInColor : LeastRise;
        score = score with
        {
            Barest = reflected switch { null => float.PositiveInfinity, BandRoles.Green => 1, _ => BarestInInfrared },
            Usual = Math.Min(all.Median, all[0.2] + (float)least / 2),
        };
        float[] rises = SceneSample.OfPlane(score, pair.Grid.Size, run);
        return new Finding(score, Math.Max(ThresholdRule.Pick("otsu", rises), least), evidence);
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var bands = Bands.Run(Rectangle.Inflate(window, 1, 1), context);
        using var smooth = new BandStack(bands.Select(band => Smoothing.Binomial(band)));
        int later = smooth.Count / 2;
        if (later > 1)
        {
            Arithmetic.Divide(smooth[0].Span, smooth[1].Span);
            Arithmetic.Divide(smooth[2].Span, smooth[3].Span);
        }

        var rise = new Plane<float>(window);
        Span<float> was = smooth[0].Span, now = smooth[later].Span, result = rise.Span;
        for (int at = 0; at < result.Length; at++)
        {
            float found = MathF.Log(now[at] / was[at]) - Usual;
            result[at] = was[at] > 0 && was[at] <= Barest && float.IsFinite(found) ? found : 0;
        }

        Nodata.Copy(bands[0], rise);
        return new ScoredTile(rise);
    }
}
