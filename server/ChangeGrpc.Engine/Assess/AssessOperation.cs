using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Assess;

internal static class AssessOperation
{
    public static AssessSummary Execute(AssessRequest request, Run run)
    {
        run.Begin("Opening the map and the reference", until: 0.2);
        var map = Rasters.OpenMap(run.Locate(request.Map), run);
        var labels = LabelSource.Open(run.Locate(request.Reference), request.ClassField, Unnamed.MarkChange, map, run);
        var reference = labels.Codes;
        var classes = new LabelSource(map, new Dictionary<int, string>());

        run.Begin("Counting", until: 0.95);
        var matrix = new CrossTabulation(map, reference).Count(run);
        int[] mapped = [.. matrix.Classes.Where(value => matrix.Mapped(value) > 0)];
        int[] truth = [.. matrix.Classes.Where(value => matrix.True(value) > 0)];

        // Classes 1 and 2 in both are two kinds of ground. Only a zero marks a map of unchanged and changed.
        bool isChange = false;
        if (matrix.Classes.Contains(0) && BinaryCoding.Recognize(mapped, classes.Names) is { } mapCoding
            && BinaryCoding.Recognize(truth, labels.Names) is { } coding)
        {
            mapCoding.Disclose(classes, mapped, run);
            coding.Disclose(labels, truth, run);
            (matrix, isChange) = (Assessment.Decode(matrix, mapCoding, coding), true);
        }
        else if (!mapped.SequenceEqual(truth))
        {
            int[] alone = [.. mapped.Except(truth).Concat(truth.Except(mapped)).Order().Take(8)];
            run.Warn(
                "CLASSES_DIFFER",
                $"Some classes ({string.Join(", ", alone)}) are in only one of {map} and {reference}. "
                + "Check that both use the same codes.");
        }

        var assessment = Assessment.Of(matrix, isChange, roc: null, reference.File.Name).Write(run);
        var ground = new GroundArea(map.Grid);
        var summary = new AssessSummary
        {
            Headline = $"{assessment}",
            Grid = ground.Describe(),
            Accuracy = assessment.Accuracy,
        };
        ReportPage.Write(
            run,
            summary.Headline,
            AccuracySection.Of(assessment),
            ReportPage.Provenance(ground, ("Map", map.File.Name), ("Reference", reference.File.Name)));
        return summary;
    }
}
