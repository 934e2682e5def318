using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>
/// Forests for some classes of a sample, with scores for each pixel from trees that never saw its square.
/// </summary>
/// <remarks>
/// A quarter of the trees is trained without each fold, and the forest is all of them together. So validation costs no
/// training of its own; being of a quarter of the trees, it errs on the low side.
/// </remarks>
/// <param name="Scales">What turns each feature into the levels that the trees test.</param>
/// <param name="HeldOut">For each forest, the score of each pixel of the sample.</param>
/// <param name="Gains">The total gain of the splits on each feature.</param>
public sealed record CrossValidatedForest(
    IReadOnlyList<GreyScale> Scales,
    IReadOnlyList<Forest> Forests,
    IReadOnlyList<float[]> HeldOut,
    IReadOnlyList<double> Gains)
{
    /// <param name="classes">Those to train a forest for.</param>
    /// <param name="trees">In each forest; rounded up to a multiple of the folds.</param>
    public static CrossValidatedForest Train(
        LabelledSample sample, int[] folds, IReadOnlyList<int> classes, int trees, int leaves, ParallelOptions workers)
    {
        const int Folds = LabelledSample.FoldCount;
        GreyScale[] scales = [.. sample.Features.Select(values => GreyScale.Fit(values, tail: 0.001))];
        using var planes = new BandStack(sample.Features.Select(values => Plane.Of<float>(values)));
        Plane<byte>[] levels = [.. scales.Zip(planes, (scale, plane) => scale.Bytes(plane))];
        byte[][] rows =
        [
            .. Enumerable.Range(0, folds.Length)
            .Select(item => Array.ConvertAll(levels, feature => feature.Span[item])),
        ];

        var parts = new (Forest Forest, double[] Gains)[classes.Count * Folds];
        float[][] heldOut = [.. classes.Select(_ => new float[folds.Length])];
        Parallel.For(0, parts.Length, workers, part =>
        {
            var (target, fold) = Math.DivRem(part, Folds);
            int[] seen = [.. Enumerable.Range(0, folds.Length).Where(item => folds[item] != fold)];
            bool[] labels = Array.ConvertAll(seen, item => sample.Classes[item] == classes[target]);
            parts[part] = ForestTrainer.Train(
                Array.ConvertAll(seen, item => rows[item]),
                labels,
                (trees + Folds - 1) / Folds,
                leaves,
                seed: part + 1);

            // Where no feature tells the samples apart ML.NET grows nothing, and the class's share is all that is
            // known.
            if (parts[part].Forest.Trees.Count == 0)
            {
                parts[part].Forest = new Forest(
                    [new DecisionTree([], [(float)labels.Count(label => label) / labels.Length])]);
            }

            using var scores = parts[part].Forest.Score(levels);
            foreach (int item in Enumerable.Range(0, folds.Length).Where(item => folds[item] == fold))
            {
                heldOut[target][item] = scores.Span[item];
            }
        });

        return new CrossValidatedForest(
            scales,
            [.. parts.Chunk(Folds)
                .Select(quarters => new Forest([.. quarters.SelectMany(quarter => quarter.Forest.Trees)]))],
            heldOut,
            [.. Enumerable.Range(0, scales.Length).Select(feature => parts.Sum(part => part.Gains[feature]))]);
    }
}
