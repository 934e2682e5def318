using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>A radar pair on a logarithmic scale and without speckle: the earlier bands, then the later ones.</summary>
/// <param name="Scales">In the same order.</param>
internal sealed record RadarLevels(ImagePair Pair, Backscatter[] Scales) : ITileTask<BandStack>
{
    /// <summary>Whether the speckle that was taken from each band follows them all.</summary>
    public bool WithSpeckle { get; init; }

    /// <summary>
    /// The median share by which a pixel differs from its surroundings, at the date where that is less. It is zero
    /// unless both dates are one band with no name.
    /// </summary>
    public static double Graininess(ImagePair pair, Run run)
    {
        if (pair is not { Before.Bands: [{ Role: null }], After.Bands: [{ Role: null }] })
        {
            return 0;
        }

        // Values that run through zero, as heights and indices do, have no such share.
        static double Share(float[] means, float[] speckle) => means.Min() >= 0
            && means.Zip(speckle, (mean, off) => Math.Abs(off) / mean).Where(float.IsFinite)
                .ToArray() is [_, ..] shares
            ? new Quantiles(shares).Median
            : 0;
        float[][] sample = SceneSample.Collect(new Surveying(pair), pair.Grid.Size, run);
        return Math.Min(Share(sample[0], sample[1]), Share(sample[2], sample[3]));
    }

    public static RadarLevels Fit(ImagePair pair, Run run)
    {
        int bands = pair.BandNames.Count;
        float[][] sample = SceneSample.Collect(new Surveying(pair), pair.Grid.Size, run);
        (float[], float[]) Band(int place) => (sample[2 * place], sample[2 * place + 1]);
        var scales =
            Enumerable.Range(0, bands).Select(band => Backscatter.Of([Band(band), Band(bands + band)])).ToList();
        return new RadarLevels(pair, [.. scales.Select(both => both[0]), .. scales.Select(both => both[1])]);
    }

    /// <summary>A sample of the levels, and the robust deviation of each one's speckle.</summary>
    public (float[][] Levels, double[] Speckle) Sample(Run run)
    {
        float[][] sample = SceneSample.Collect(this with { WithSpeckle = true }, Pair.Grid.Size, run);
        return (sample[..Scales.Length], [.. sample[Scales.Length..].Select(
            band => new Quantiles(band).Deviation)]);
    }

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var bands = Read(Pair, window, context);
        using var levels = new BandStack(bands.Zip(Scales, (band, scale) => scale.Level(band)));
        Plane<float> Speckle(Plane<float> level)
        {
            var planes = Backscatter.Survey(level, window).ToArray();
            planes[0].Dispose();
            return planes[1];
        }

        return new BandStack(
            levels.Select(level => Backscatter.Despeckle(level, window))
                .Concat(WithSpeckle ? levels.Select(Speckle) : []));
    }

    private static BandStack Read(ImagePair pair, Rectangle window, TileContext context) =>
        new ReadTask([pair.Before, pair.After])
            .Run(Rectangle.Inflate(window, Backscatter.Halo, Backscatter.Halo), context);

    private sealed record Surveying(ImagePair Pair) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var bands = Read(Pair, window, context);
            return new BandStack(bands.SelectMany(band => Backscatter.Survey(band, window)));
        }
    }
}
