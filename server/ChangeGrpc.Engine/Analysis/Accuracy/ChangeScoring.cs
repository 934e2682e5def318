using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Accuracy;

/// <summary>Measures a change map and its intensity against known change.</summary>
internal static class ChangeScoring
{
    public static Stage Scoring { get; } = new("Scoring against the reference", 4);

    public static Assessment Score(WrittenChange map, KnownChange reference, Run run)
    {
        run.Begin(Scoring);
        var (source, coding) = (reference.Source, reference.Coding);
        ScoreHistogram same = new(), changed = new();
        foreach (var tile in run.Tiles(new ReadPairTask(map.Intensity, source), source.Grid.Size))
        {
            var intensity = tile.First.Span;
            var truth = tile.Second.Span;
            for (int i = 0; i < truth.Length; i++)
            {
                if (coding.Decode(truth[i]) is { } label)
                {
                    (label == 1 ? changed : same).Add(intensity[i]);
                }
            }
        }

        var counts = new CrossTabulation(map.Mask, source).Count(run);
        var matrix = Assessment.Decode(counts, BinaryCoding.Standard, coding);
        return Assessment.Of(matrix, isChange: true, RocCurve.Of(changed, same), source.File.Name).Write(run);
    }
}
