using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>A stack of the earlier bands and then the later ones, and its two halves.</summary>
internal sealed record Dates(BandStack Both) : IDisposable
{
    public BandStack Before { get; } = new(Both.Take(Both.Count / 2));

    public BandStack After { get; } = new(Both.Skip(Both.Count / 2));

    public void Dispose() => Both.Dispose();
}

/// <summary>
/// A pair with what was fitted to its pixels, so that both dates read as standard scores of the earlier.
/// </summary>
/// <param name="Grey">The grey levels of the standardised brightness, for both dates.</param>
/// <param name="Stretches">For each band, the standard scores that pictures show as black and white.</param>
internal sealed record PairSurvey(
    ImagePair Pair, Normalization Normalization, GreyScale Grey, IReadOnlyList<GreyScale> Stretches)
        : ITileTask<BandStack>
{
    private const double PictureTail = 0.002;

    public static PairSurvey Fit(ImagePair pair, bool normalize, Run run)
    {
        var (before, after) = pair.Sample(run);
        var normalization = Normalization.Fit(before, after, normalize);
        float[][] scores = new float[before.Length][];
        float[] brightness = new float[2 * before[0].Length];
        for (int band = 0; band < scores.Length; band++)
        {
            normalization.Before[band].Apply(before[band]);
            normalization.After[band].Apply(after[band]);
            scores[band] = [.. before[band], .. after[band]];
            for (int i = 0; i < brightness.Length; i++)
            {
                brightness[i] += scores[band][i] / scores.Length;
            }
        }

        return new PairSurvey(
            pair,
            normalization,
            GreyScale.Fit(brightness),
            [.. scores.Select(band => GreyScale.Fit(band, PictureTail))]);
    }

    /// <summary>
    /// The earlier bands and then the later ones as standard scores, with the nodata of either in both.
    /// </summary>
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        var both = new ReadTask([Pair.Before, Pair.After]).Run(window, reader);
        foreach (var (band, map) in both.Zip(Normalization.Before.Concat(Normalization.After)))
        {
            map.Apply(band.Span);
        }

        return both;
    }

    public Dates Read(Rectangle window, int halo, SourceReader reader) =>
        new(Run(Rectangle.Inflate(window, halo, halo), reader));

    public IEnumerable<BandFit> Describe() => Pair.BandNames.Select((name, band) =>
    {
        var (before, after) = (Normalization.Before[band], Normalization.After[band]);
        double gain = before.Spread / after.Spread;
        return new BandFit
        {
            Name = name,
            Gain = gain,
            Offset = before.Center - gain * after.Center,
            Center = before.Center,
            Spread = before.Spread,
        };
    });
}
