using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>The parts of a report that any operation on a pair has.</summary>
internal static class PairSections
{
    /// <summary>Both dates with one stretch, so that they look as alike as they were found to be.</summary>
    public static (string Before, string After) Photographs(PairSurvey survey, View view, Run run)
    {
        int[] shown = Pictures.BandsToShow(survey.Pair.Before);
        string Photograph(RasterSource date, IReadOnlyList<LinearMap> maps) => Pictures.Photograph(
            date.AsBrightness ? date : date with { Bands = [.. shown.Select(band => date.Bands[band])] },
            [.. shown.Select(band => maps[band].Unapply(survey.Stretches[band]))],
            view,
            run);
        return (
            Photograph(survey.Pair.Before, survey.Normalization.Before),
            Photograph(survey.Pair.After, survey.Normalization.After));
    }

    /// <summary>The last section, with what was done to the pair.</summary>
    public static Html Provenance(PairSurvey survey, GroundArea ground)
    {
        var pair = survey.Pair;
        bool isTrueColor = Pictures.BandsToShow(pair.Before)
            .Select(band => pair.BandNames[band])
            .SequenceEqual([BandRoles.Red, BandRoles.Green, BandRoles.Blue]);
        string brightness = survey.Normalization.Method switch
        {
            "irmad" => "the later image was matched to the earlier on ground that IR-MAD found unchanged",
            "given" => "the later image was matched to the earlier on the given invariant ground",
            "robust" => "the later image was matched to the earlier on the ground that differs least",
            _ => "left as it was",
        };
        return ReportPage.Provenance(
            ground,
            ("Before", pair.Before.File.Name),
            ("After", pair.After.File.Name),
            (
                "Bands",
                string.Join(", ", pair.BandNames) + (isTrueColor || pair.BandNames.Count < 3
                    ? ""
                    : "; pictures show the first three, which may not be true colour")),
            ("Registration", RegistrationWords.Of(pair.Registration)),
            ("Brightness", brightness));
    }
}
