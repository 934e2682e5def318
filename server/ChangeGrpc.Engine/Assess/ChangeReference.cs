using ChangeGrpc.Engine.Fuse;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Assess;

/// <summary>Known change, against which a run's own map and intensity are scored.</summary>
internal sealed record ChangeReference(RasterSource Source, BinaryCoding Coding)
{
    /// <summary>
    /// Opens and checks the reference, so that a wrong one is refused before the long work and not after.
    /// </summary>
    public static ChangeReference Open(InputFile file, string classField, RasterSource image, Run run)
    {
        var source = ReferenceData.Open(run.Locate(file), classField, image, run);
        var values = new CrossTabulation(source, source).Count(run).Classes;
        if (values.Count == 0)
        {
            throw new InvalidInputException(Reasons.NoData, $"{source} labels no pixel of the images.", "reference");
        }

        var coding = BinaryCoding.Recognize(values) ?? throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"{source} has the values {string.Join(", ", values.Take(8))}{(values.Count > 8 ? " and more" : "")}, "
            + "but a change reference has 0 and 1, 0 and 255, or 1 and 2, with nodata for unlabelled ground.",
            "reference");
        coding.Disclose(source, values, run);
        return new ChangeReference(source, coding);
    }

    /// <summary>Scores the change map and intensity that the run has written, as a stage of its own.</summary>
    public Assessment Assess(Run run, double until)
    {
        run.Begin("Scoring against the reference", until);
        ScoreHistogram[] scores = [new(), new()];
        foreach (var tile in run.Tiles(
            new ReadTask([RasterWriter.Written(run, ChangeMap.IntensityFile), Source]), Source.Grid.Size))
        {
            var intensity = tile[0].Span;
            var truth = tile[1].Span;
            for (int i = 0; i < truth.Length; i++)
            {
                if (Coding.Decode(truth[i]) is { } label)
                {
                    scores[label].Add(intensity[i]);
                }
            }
        }

        var counts = new CrossTabulation(RasterWriter.Written(run, ChangeMap.MaskFile), Source).Count(run);
        var matrix = Assessment.Decode(counts, new BinaryCoding(0, 1), Coding);
        return Assessment.Write(matrix, isChange: true, RocCurve.Of(scores[1], scores[0]), Source.File.Name, run);
    }
}
