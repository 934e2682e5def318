using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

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

    /// <summary>In standard deviations: how far beyond the usual values one may always lie.</summary>
    private const double LeastMargin = 4;

    private static readonly Stage Aligning = new("Aligning the images", 4);
    private static readonly Stage Matching = new("Matching brightness", 3);
    private static readonly Stage Measuring = new("Measuring brightness", 1);

    public static IEnumerable<Stage> Stages => [Aligning, Measuring, Matching];

    public int BandCount => Pair.BandNames.Count;

    /// <summary>Opens, aligns, registers and normalises a pair, as the first stages of a job.</summary>
    /// <param name="keepsValues">Whether the pair is to be neither blurred nor levelled.</param>
    /// <param name="aligned">Is shown the pair before its brightness is measured.</param>
    public static PairSurvey Prepare(
        InputFile before,
        InputFile after,
        BandSettings bands,
        Preparation preparation,
        Run run,
        bool findsClouds = true,
        bool keepsValues = false,
        Action<ImagePair>? aligned = null)
    {
        preparation = keepsValues ? new Preparation(preparation) { KeepSharpness = true } : preparation;
        run.Ignores.Unless(preparation.Normalize, "normalize is off", "invariant");
        run.Begin(Aligning);
        var pair = ImagePair.Open(before, after, bands, preparation, run, findsClouds);
        aligned?.Invoke(pair);
        run.Begin(preparation.Normalize ? Matching : Measuring);
        bool levels = !keepsValues && preparation is { Normalize: true, Invariant: null };
        return Fit(levels ? SeamLevelling.Apply(pair, run) : pair, preparation, run);
    }

    public static PairSurvey Fit(ImagePair pair, Preparation preparation, Run run)
    {
        var (before, after) = pair.Sample(run);
        var normalization = Normalization.Unmatched(before, after);
        if (preparation is { Normalize: true, Invariant: not null })
        {
            var ground = PairInputs.Restrict(pair.Before, preparation.Invariant, MaskReason.OutsideArea, run);
            var invariant = (pair with { Before = ground }).Sample(run);
            normalization = normalization.MatchOn(invariant.Before, invariant.After);
        }
        else if (preparation.Normalize)
        {
            normalization = normalization.Match(before, after);
        }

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
    public BandStack Run(Rectangle window, TileContext context)
    {
        var both = new ReadTask([Pair.Before, Pair.After]).Run(window, context);
        foreach (var (band, map) in both.Zip(Normalization.Before.Concat(Normalization.After)))
        {
            map.Apply(band.Span);
        }

        return both;
    }

    /// <summary>The same with wild values held in, since a texture would spread them over its whole window.</summary>
    public DatePlanes Read(Rectangle window, int halo, TileContext context)
    {
        var both = new ReadTask([Pair.Before, Pair.After]).Run(Rectangle.Inflate(window, halo, halo), context);
        var maps = Normalization.Before.Concat(Normalization.After);
        foreach (var (band, map, usual) in both.Zip(maps, [.. Stretches, .. Stretches]))
        {
            double margin = Math.Max(usual.High - usual.Low, LeastMargin);
            map.Apply(band.Span, (float)(usual.Low - margin), (float)(usual.High + margin));
        }

        return new DatePlanes(both);
    }

    /// <summary>What turns a date's values into those that the earlier date has for the same ground.</summary>
    public LinearMap[] InEarlierUnits(bool isLater) =>
    [
        .. Normalization.Before.Zip(Normalization.After, (before, after) => isLater
            ? after.Then(LinearMap.Scaling(before.Spread, before.Center))
            : new LinearMap(0, 1)),
    ];

    public Prepared Describe() => new()
    {
        Registration = Pair.Registration,
        Bands = { BandFits() },
        Invariant = Normalization.Method,
        Sharpness = Pair.Sharpness,
        LeftOut = { Pair.LeftOut?.Entries.Where(entry => entry.Area > 0) ?? [] },
    };

    private IEnumerable<BandFit> BandFits() => Pair.BandNames.Select((name, band) =>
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
