using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Classic;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The intensity of one of the classic methods.</summary>
/// <param name="Alteration">The fitted variates, for the two MAD methods.</param>
internal sealed record ClassicScore(
    PairSurvey Survey, Method Method, AlterationDetection? Alteration, SharedSegments Segments) : IChangeScore
{
    private const int MostRounds = 30;

    public string Explanation => "The intensity is " + Method switch
    {
        Method.Cva => "the length of each pixel's change vector, in standard deviations of the bands.",
        Method.Mad or Method.Irmad => "the root of the chi-square statistic of multivariate alteration detection.",
        Method.Scm => "the angle, in radians, whose cosine is the correlation of a pixel's two spectra.",
        Method.Sgd => "the change in the steps from each band to the next.",
        _ => "the length of the mean change vector of segments that both dates share.",
    };

    public static ClassicScore Fit(PairSurvey survey, Method method, int segmentSize, Run run)
    {
        int bands = survey.BandCount;
        int needed = method switch { Method.Scm => 3, Method.Sgd => 2, _ => 1 };
        if (bands < needed)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"method {$"{method}".ToLowerInvariant()} compares the shapes of spectra, and needs {needed} bands; "
                + $"the images have {bands}.",
                "method");
        }

        AlterationDetection? alteration = null;
        if (method is Method.Mad or Method.Irmad)
        {
            float[][] sample = SceneSample.Collect(survey, survey.Pair.Grid.Size, run);
            alteration = AlterationDetection.Fit(
                sample[..bands], sample[bands..], method == Method.Mad ? 1 : MostRounds);
        }

        return new ClassicScore(survey, method, alteration, new SharedSegments(segmentSize));
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var dates = Survey.Read(window, Method == Method.Object ? Segments.Halo : 0, context);
        if (Method is Method.Scm or Method.Sgd)
        {
            RestoreSpectra(dates.Both);
        }

        return new ScoredTile(Method switch
        {
            Method.Cva => SpectralChange.Magnitude(dates.Before, dates.After),
            Method.Scm => SpectralChange.CorrelationAngle(dates.Before, dates.After, flat: 0.05f),
            Method.Sgd => SpectralChange.GradientDifference(dates.Before, dates.After),
            Method.Object => Segments.Change(dates.Both, window),
            _ => Alteration!.Distance(dates.Both),
        });
    }

    /// <summary>
    /// Standardising band by band bends a spectrum. This gives both the earlier date's, on one scale.
    /// </summary>
    private void RestoreSpectra(BandStack both)
    {
        var maps = Survey.Normalization.Before;
        double scale = maps.Average(map => map.Spread);
        foreach (var (band, map) in both.Zip(maps.Concat(maps)))
        {
            new LinearMap(-map.Center / map.Spread, scale / map.Spread).Apply(band.Span);
        }
    }
}
