using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The intensity of the colour method.</summary>
internal sealed record ColorScore(PairSurvey Survey, ColorChange Change, double Threshold) : IChangeScore
{
    /// <summary>In deviations of the scene. A smaller change is too faint to see, and never counts.</summary>
    private const double LeastChange = 0.2;

    /// <summary>Otsu's rule splits even pure noise, which seldom reaches this multiple of its median.</summary>
    private const double NoiseMultiple = 2;

    public string Explanation =>
        "The intensity is the change of colour over a few pixels, in standard deviations of the scene.";

    /// <param name="rescales">Whether the dates' brightness is ours to match.</param>
    public static ColorScore Fit(PairSurvey survey, bool rescales, Run run)
    {
        int bands = survey.BandCount;
        float[][] sample = SceneSample.Collect(new Smoothed(survey, WithNoise: true), survey.Pair.Grid.Size, run);
        var change = ColorChange.Fit(sample[..bands], sample[bands..(2 * bands)], rescales);
        Quantiles Lengths(ColorChange measure, int first)
        {
            using var planes = new BandStack(sample.Skip(first).Take(2 * bands).Select(band => Plane.Of<float>(band)));
            using var lengths = measure.Measure([.. planes.Take(bands)], [.. planes.Skip(bands)]);
            return new Quantiles(lengths.Span);
        }

        var uncentred = change with { Unchanged = change.Unchanged with { Mean = new double[bands] } };
        double noise = NoiseMultiple * Lengths(uncentred, 2 * bands).Median;
        return new ColorScore(
            survey, change, Math.Max(Otsu.Threshold(Lengths(change, 0)), Math.Max(noise, LeastChange)));
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var bands = new Smoothed(Survey, WithNoise: false).Run(window, context);
        return new ScoredTile(Change.Measure([.. bands.Take(Survey.BandCount)], [.. bands.Skip(Survey.BandCount)]));
    }

    /// <summary>
    /// The smoothed bands of both dates and then, if asked for, what the finest smoothing takes away.
    /// </summary>
    private sealed record Smoothed(PairSurvey Survey, bool WithNoise) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var bands = Survey.Run(Rectangle.Inflate(window, ColorChange.Halo, ColorChange.Halo), context);
            Plane<float> Noise(Plane<float> band)
            {
                var noise = Smoothing.Tent(band, 1, window);
                using var raw = band.Crop(window);
                Arithmetic.Subtract(raw.Span, noise.Span, noise.Span);
                return noise;
            }

            return new BandStack(
                bands.Select(band => Smoothing.Tent(band, ColorChange.Octaves, window))
                    .Concat(WithNoise ? bands.Select(Noise) : []));
        }
    }
}
