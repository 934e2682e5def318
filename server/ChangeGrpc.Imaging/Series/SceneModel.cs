using System.Numerics;

namespace ChangeGrpc.Imaging.Series;

/// <summary>What all the pixels of a series share: how each look differs from the rest, and how noisy it is.</summary>
/// <param name="Days">Of each look, ascending, counted from any day.</param>
/// <param name="Scales">For each look, what reads its bands in the units of the whole series.</param>
/// <param name="Offsets">For each look, the value of the scene's usual ground in each band.</param>
/// <param name="Noise">For each band, how far a pixel strays from its course in a usual look.</param>
/// <param name="Clarity">For each look, that noise over its own, up to 1. It is low under snow and haze.</param>
public sealed record SceneModel(int[] Days, ByteScale[][] Scales, double[][] Offsets, double[] Noise, float[] Clarity)
{
    /// <summary>Two years, less a month for the luck of the clouds.</summary>
    private const int SeasonalDays = 700;

    private const double Year = 365.25;

    public int Looks => Days.Length;

    public int Bands => Noise.Length;

    /// <summary>Whether the series is long enough to tell a pixel's own season from a change.</summary>
    public bool HasSeason => Days[^1] - Days[0] >= SeasonalDays;

    /// <summary>The value of the scene's usual ground in a band, over all the looks.</summary>
    public double Usual(int band) =>
        Offsets.Zip(Clarity, (look, clarity) => look[band] * clarity * clarity).Sum()
        / Clarity.Sum(clarity => clarity * clarity);

    /// <summary>What reads a band of a look as its distance from the scene's usual ground, in noise.</summary>
    internal ByteScale Anomaly(int look, int band) =>
        Scales[look][band].Then(Noise[band], Offsets[look][band] / Noise[band]);

    /// <summary>For each look: 1, the scene's own curve in the band that swings most, and the yearly wave.</summary>
    internal Vector4[] Regressors()
    {
        double[] curve = Enumerable.Range(0, Bands)
            .Select(band => (Band: band, Usual: Usual(band)))
            .Select(each => Array.ConvertAll(Offsets, look => (look[each.Band] - each.Usual) / Noise[each.Band]))
            .MaxBy(swings => swings.Sum(swing => swing * swing))!;
        return [.. Days.Zip(curve, (day, swing) =>
        {
            var (sine, cosine) = HasSeason ? Math.SinCos(Math.Tau * day / Year) : default;
            return new Vector4(1, (float)swing, (float)cosine, (float)sine);
        })];
    }
}
