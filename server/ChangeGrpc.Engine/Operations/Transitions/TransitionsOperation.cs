using ChangeGrpc.Engine.Analysis.Landcover;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Transitions;

/// <summary>The comparison of two class maps.</summary>
internal static class TransitionsOperation
{
    private static readonly Stage Opening = new("Opening the maps", 3);

    public static TransitionsSummary Execute(TransitionsRequest request, Run run)
    {
        run.Plan([Opening, TransitionMap.Comparing, Stage.Report]);
        run.Begin(Opening);
        var (before, after) = Alignment.Together(
            RasterInputs.OpenMap(run.Locate(request.Before), run),
            RasterInputs.OpenMap(run.Locate(request.After), run),
            run,
            Resampling.Near);

        run.Begin(TransitionMap.Comparing);
        var map = TransitionMap.Write(LabelSource.Of(before), LabelSource.Of(after), run);

        run.Begin(Stage.Report);
        ReportPage.Write(
            run,
            map.Headline,
            map.Sections(figure => figure.Alone(), run),
            ReportPage.Provenance(map.Ground, ("Before", before.File.Name), ("After", after.File.Name)));
        return new TransitionsSummary
        {
            Headline = map.Headline,
            Grid = map.Ground.Describe(),
            Transitions = { map.Transitions },
        };
    }
}
