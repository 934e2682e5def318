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
/// <param name="Octaves">Of the smoothing of the bands.</param>
/// <param name="Contrast">The change in the differences that makes an edge between regions.</param>
internal sealed record ColorScore(PairSurvey Survey, ColorChange Change, int Octaves, float Contrast, double Threshold)
    : IChangeScore
{
    public string Explanation =>
        "The intensity is the change of colour, evened out within regions, in standard deviations of the scene.";

    /// <param name="rescales">Whether the dates' brightness is ours to match.</param>
    public static ColorScore Fit(PairSurvey survey, bool rescales, ColorTuning tuning, Run run)
    {
        var (scene, planes) = (survey.Pair.Grid.Size, 2 * survey.BandCount);
        float[][] sample = SceneSample.Collect(new Smoothed(survey, tuning.Octaves, WithNoise: true), scene, run);
        var change = ColorChange.Fit(sample[..planes], rescales, tuning);
        Quantiles Lengths(ColorChange measure, float[][] both)
        {
            using var bands = new BandStack(both.Select(band => Plane.Of<float>(band)));
            using var differences = measure.Differences(bands);
            using var lengths = measure.Unchanged.Length(differences);
            return new Quantiles(lengths.Span);
        }

        var uncentred = change with { Unchanged = change.Unchanged with { Mean = new double[survey.BandCount] } };
        double noise = Lengths(uncentred, sample[planes..]).Median;
        double least = Math.Max(tuning.NoiseMultiple * noise, tuning.LeastChange);
        double first = Math.Max(Otsu.Threshold(Lengths(change, sample[..planes])), least);
        var score = new ColorScore(survey, change, tuning.Octaves, (float)(tuning.EdgeMultiple * first), first);

        // On the intensity itself, Otsu's rule may split off a few stark roofs and call all other change the same.
        float[] roots = SceneSample.OfPlane(score, scene, run);
        Arithmetic.Root(roots);
        return score with { Threshold = Math.Max(Math.Pow(Otsu.Threshold(new Quantiles(roots)), 2), least) };
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        var wide = Rectangle.Inflate(window, EdgeAwareSmoothing.Reach, EdgeAwareSmoothing.Reach);
        using var bands = new Smoothed(Survey, Octaves, WithNoise: false).Run(wide, context);
        using var differences = Change.Differences(bands);
        using var lengths = Change.Unchanged.Length(differences);
        return new ScoredTile(EdgeAwareSmoothing.Apply([lengths], differences, Contrast, window)[0]);
    }

    /// <summary>
    /// The smoothed bands of both dates and then, if asked for, what the finest smoothing takes away.
    /// </summary>
    private sealed record Smoothed(PairSurvey Survey, int Octaves, bool WithNoise) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            int halo = (1 << Octaves) - 1;
            using var bands = Survey.Run(Rectangle.Inflate(window, halo, halo), context);
            Plane<float> Noise(Plane<float> band)
            {
                var noise = Smoothing.Tent(band, 1, window);
                using var raw = band.Crop(window);
                Arithmetic.Subtract(raw.Span, noise.Span, noise.Span);
                return noise;
            }

            return new BandStack(
                bands.Select(band => Smoothing.Tent(band, Octaves, window))
                    .Concat(WithNoise ? bands.Select(Noise) : []));
        }
    }
}
