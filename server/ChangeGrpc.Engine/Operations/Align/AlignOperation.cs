using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Align;

/// <summary>Writes a pair as the other operations see it.</summary>
internal static class AlignOperation
{
    private static readonly Stage Writing = new("Writing", 8);

    public static AlignSummary Execute(AlignRequest request, Run run)
    {
        run.Plan([.. PairSurvey.Stages, Writing, Writing, Stage.Report]);
        var survey = PairSurvey.Prepare(request.Before, request.After, request.BandSettings, request.Preparation, run);
        var ground = new GroundArea(survey.Pair.Grid);
        foreach (var (file, isLater) in ((string, bool)[])[("before.tif", false), ("after.tif", true)])
        {
            run.Begin(Writing, file);
            WorkingRasters.Stack(new MatchedDate(survey, isLater), survey.Pair.Before, run, file);
        }

        var summary = new AlignSummary
        {
            Headline = survey.Pair.Registration is { } found
                ? $"Both images are on one grid; {RegistrationWords.Of(found)}."
                : "Both images are on one grid; their registration was not measured.",
            Grid = ground.Describe(),
            Prepared = survey.Describe(),
        };

        run.Begin(Stage.Report);
        var view = View.OfScene(ground.Grid);
        var (before, after) = PairSections.Photographs(survey, view, run);
        var fits = summary.Prepared.Bands.Select(
            band => (string[])[band.Name, $"{band.Gain:G4}", $"{band.Offset:G4}"]);
        ReportPage.Write(
            run,
            summary.Headline,
            new MapFigure(view, ground).Swipe(before, after),
            ReportPage.Section(
                "What the later image was multiplied by, and given",
                ReportPage.Table(["Band", "Gain", "Offset"], fits)),
            LeftOutSection.Of(survey.Pair, (before, after), ground, run),
            PairSections.Provenance(survey, ground));
        return summary;
    }
}
