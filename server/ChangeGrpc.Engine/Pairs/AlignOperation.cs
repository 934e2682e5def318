using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Pairs;

internal static class AlignOperation
{
    public static AlignSummary Execute(AlignRequest request, Run run)
    {
        var survey = PairSurvey.Prepare(
            request.Before, request.After, request.BandSettings, request.Preparation, run, until: 0.3);
        var ground = new GroundArea(survey.Pair.Grid);
        foreach (var (isLater, file, until) in ((bool, string, double)[])[(
            false,
            "before.tif",
            0.6), (true, "after.tif", 0.9)])
        {
            run.Begin($"Writing {file}", until);
            Staging.Stack(new MatchedDate(survey, isLater), survey.Pair.Before, run, file);
        }

        var summary = new AlignSummary
        {
            Headline = survey.Pair.Registration is { } found
                ? $"Both images are on one grid; {PairSections.InWords(found)}."
                : "Both images are on one grid; their registration was not measured.",
            Grid = ground.Describe(),
            Prepared = survey.Describe(),
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var (before, after) = PairSections.Photographs(survey, view, run);
        var fits = summary.Prepared.Bands.Select(
            band => (string[])[band.Name, $"{band.Gain:G4}", $"{band.Offset:G4}"]);
        ReportPage.Write(
            run,
            summary.Headline,
            MapFigure.Swipe(view, before, after, null, [], ground),
            ReportPage.Section(
                "What the later image was multiplied by, and given",
                ReportPage.Table(["Band", "Gain", "Offset"], fits)),
            PairSections.Provenance(survey, ground));
        return summary;
    }
}
