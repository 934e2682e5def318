using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Landcover;

internal static class TransitionsOperation
{
    public static TransitionsSummary Execute(TransitionsRequest request, Run run)
    {
        run.Begin("Opening the maps", until: 0.2);
        var maps = Alignment.Together(
            [Rasters.OpenMap(run.Locate(request.Before), run), Rasters.OpenMap(run.Locate(request.After), run)],
            run,
            Resampling.Near);

        run.Begin("Comparing the classes", until: 0.9);
        var map = TransitionMap.Write(LabelSource.Of(maps[0]), LabelSource.Of(maps[1]), run);

        run.Begin("Writing the report", until: 0.99);
        ReportPage.Write(
            run,
            map.Headline,
            map.Sections((view, change) => MapFigure.Single(view, null, "", change, [], map.Ground), run),
            ReportPage.Provenance(map.Ground, ("Before", maps[0].File.Name), ("After", maps[1].File.Name)));
        return new TransitionsSummary
        {
            Headline = map.Headline,
            Grid = map.Ground.Describe(),
            Transitions = { map.Transitions },
        };
    }
}
