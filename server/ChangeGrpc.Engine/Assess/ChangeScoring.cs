using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Assess;

internal static class ChangeScoring
{
    /// <summary>Scores the change map and intensity that the run has written, as a stage of its own.</summary>
    public static Assessment Against(KnownChange reference, Run run, double until)
    {
        run.Begin("Scoring against the reference", until);
        var (source, coding) = (reference.Source, reference.Coding);
        var reading = new ReadTask([RasterWriter.Written(run, ChangeMap.IntensityFile), source]);
        ScoreHistogram[] scores = [new(), new()];
        foreach (var tile in run.Tiles(reading, source.Grid.Size))
        {
            var intensity = tile[0].Span;
            var truth = tile[1].Span;
            for (int i = 0; i < truth.Length; i++)
            {
                if (coding.Decode(truth[i]) is { } label)
                {
                    scores[label].Add(intensity[i]);
                }
            }
        }

        var counts = new CrossTabulation(RasterWriter.Written(run, ChangeMap.MaskFile), source).Count(run);
        var matrix = Assessment.Decode(counts, BinaryCoding.Usual, coding);
        return Assessment.Of(matrix, isChange: true, RocCurve.Of(scores[1], scores[0]), source.File.Name).Write(run);
    }
}
