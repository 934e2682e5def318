using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>The parts of a report that any operation on a pair has.</summary>
internal static class PairSections
{
    /// <summary>Both dates with one stretch, so that they look as alike as they were found to be.</summary>
    public static (string Before, string After) Photographs(PairSurvey survey, View view, Run run)
    {
        int[] shown = Pictures.BandsToShow(survey.Pair.Before);
        string Photograph(bool isLater)
        {
            var (date, maps) = isLater
                ? (survey.Pair.After, survey.Normalization.After)
                : (survey.Pair.Before, survey.Normalization.Before);
            GreyScale[] stretches = [.. shown.Select(band => maps[band].Unapply(survey.Stretches[band]))];
            return survey.Pair.Overview is { } overview && view == View.OfScene(date.Grid)
                ? Pictures.Photograph(overview.Shown(isLater), stretches, overview.View, run)
                : Pictures.Photograph(
                    date.AsBrightness ? date : date with { Bands = [.. shown.Select(band => date.Bands[band])] },
                    stretches,
                    view,
                    run);
        }

        return (Photograph(isLater: false), Photograph(isLater: true));
    }

    /// <summary>The whole scene at both dates, each stretched by its own values.</summary>
    public static (string Before, string After) UnmatchedPhotographs(ImagePair pair, Run run)
    {
        string Photograph(bool isLater) => pair.Overview is { } overview
            ? Pictures.Photograph(overview.Shown(isLater).WithRolesOf(overview.Before.Bands), overview.View, run)
            : Pictures.Photograph(
                (isLater ? pair.After : pair.Before).WithRolesOf(pair.Before.Bands), View.OfScene(pair.Grid), run);
        return (Photograph(isLater: false), Photograph(isLater: true));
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
            ("Sharpness", InWords(pair.Sharpness)),
            ("Clouds", Clouds(pair)),
            ("Brightness", brightness));
    }

    private static string InWords(Sharpness? found) => found is null
        ? "left as it was"
        : $"the {(found.Sharper == "before" ? "earlier" : "later")} image was about {found.Ratio:0.#} times as sharp, "
            + (found.Blur > 0
                ? $"and was blurred by {found.Blur:0.0} px to match; then both were smoothed alike"
                : "and was averaged to the other's pixels");

    private static string Clouds(ImagePair pair) =>
        pair.Masks.Any(each => each.Mask.Reason == MaskReason.FoundCloud) ? "found in the images, and left out"
        : pair.Overview is null ? "not looked for"
        : "looked for where no mask was given; none were left out";
}
