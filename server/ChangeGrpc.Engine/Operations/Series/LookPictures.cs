using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>
/// Pictures of the looks of a series, all with one stretch, so that a frame differs as the ground does.
/// </summary>
internal sealed class LookPictures
{
    /// <summary>In spreads: how far from its usual value a band of a usual look is black, and white.</summary>
    private const float Dark = 2.5f, Bright = 4;

    private readonly SeriesSurvey survey;
    private readonly Run run;
    private readonly int[] bands;
    private readonly GreyScale[] stretches;

    public LookPictures(SeriesSurvey survey, Run run)
    {
        (this.survey, this.run, bands) = (survey, run, LookBands.Shown(survey.History.Index));
        ByteScale[][] looks = [.. survey.Looks.Select((_, look) => Scales(look))];
        GreyScale Stretch(int[] alike)
        {
            ByteScale[] scales = [.. looks.SelectMany(look => alike.Select(band => look[band]))];
            return new GreyScale(
                new Quantiles(Array.ConvertAll(scales, scale => scale.Center - Dark * scale.Spread))[0.1],
                new Quantiles(Array.ConvertAll(scales, scale => scale.Center + Bright * scale.Spread))[0.9]);
        }

        // True colours keep their balance.
        bool isTrue = bands.Select(band => survey.History.Index.Bands[band].Name).SequenceEqual(BandRoles.Colors);
        stretches = Array.ConvertAll(bands, band => Stretch(isTrue ? bands : [band]));
    }

    public string Of(int look, View view) => Pictures.Photograph(
        survey.History.Source(survey.Looks[look], Scales(look)).Select(bands.Select(band => band + 1)),
        stretches,
        view,
        run);

    /// <summary>Images that are not calibrated are shown without what the whole scene shares in each.</summary>
    private ByteScale[] Scales(int look)
    {
        var scene = survey.Finder.Scene;
        ByteScale Matched(ByteScale own, int band) => own.Then(1, scene.Offsets[look][band] - scene.Usual(band));
        return LookBands.IsCalibrated(survey.History.Index)
            ? scene.Scales[look]
            : [.. scene.Scales[look].Select(Matched)];
    }
}
