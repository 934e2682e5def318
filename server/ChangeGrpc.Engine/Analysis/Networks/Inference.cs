using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>One pass of a network over a scene, into a working file that all later passes read.</summary>
/// <param name="Probability">Null if the pass was given up.</param>
/// <param name="Facts">Those of the last batch that had data, with the counts and findings of them all.</param>
/// <param name="Windows">How many were run.</param>
internal sealed record Inference(RasterSource? Probability, InferredBatch Facts, long Windows)
{
    /// <summary>It is given up if the network fails, or its supposed probabilities turn out to be none.</summary>
    public static Inference Of(InferenceTask task, Run run)
    {
        var file = new DataFile(run.Outputs.ScratchPath(".tif"), task.Network.Name, Trusted: false);
        var (grid, blend, facts) = (task.Image.Grid, new WindowBlend(task.Windows), new InferredBatch([]));
        var layout = new GeoTiffLayout(grid, PixelType.Real32, ["probability"], double.NaN) { Compressed = false };
        using var writer = new RasterWriter<float>(file.Path, layout, float.NaN, Shrinking.Mean);
        (long done, long inferred) = (0, 0);
        foreach (var batch in run.Map(task, task.Windows.Batches(task.Layout.Batch)))
        {
            if (batch is { Failure: not null } or { Output.Values: NetworkValues.Probabilities, IsWithinOne: false })
            {
                return new Inference(null, batch, inferred);
            }

            foreach (var probability in batch.Probabilities)
            {
                using var cell = blend.Add(probability);
                writer.Write(cell);
                (done, inferred) = (done + 1, inferred + (probability is null ? 0 : 1));
            }

            facts = batch.Output is null ? facts : batch with
            {
                IsWithinOne = facts.IsWithinOne && batch.IsWithinOne,
                Scored = facts.Scored + batch.Scored,
                Unscored = facts.Unscored + batch.Unscored,
            };
            run.Advance((double)done / task.Windows.Count);
        }

        writer.Finish();
        var band = new SourceBand(1, "probability", BandColor.Undefined, float.NaN);
        return new Inference(new RasterSource(file, grid, grid.Bounds, [band]), facts, inferred);
    }
}
