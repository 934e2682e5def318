using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers.FastTree;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>Trains a random forest (Breiman 2001) with ML.NET, and takes its trees over.</summary>
public static class ForestTrainer
{
    /// <summary>A leaf needs one sample in this many, so that a small sample can still be split finely.</summary>
    private const int SamplesPerLeafSample = 500;

    /// <summary>It never needs more than this, which is enough to keep a stray label from owning a leaf.</summary>
    private const int MostLeafSamples = 5;

    /// <summary>A tree sees this many times the root of the number of features, so that trees differ.</summary>
    private const double FeaturesPerRoot = 4;

    /// <summary>Each split tries this share of its tree's features, for the same reason.</summary>
    private const double FeatureSharePerSplit = 0.5;

    /// <summary>The thresholds that are tried on a feature. Training takes longer with more.</summary>
    private const int Bins = 64;

    /// <summary>
    /// A forest, and the total gain of its splits on each feature. The same seed gives the same forest.
    /// </summary>
    /// <param name="samples">The feature levels of each sample.</param>
    /// <param name="labels">Whether each has the class.</param>
    public static (Forest Forest, double[] Gains) Train(
        IReadOnlyList<byte[]> samples, IReadOnlyList<bool> labels, int trees, int leaves, int seed) =>
        Convert(Fit(samples, labels, trees, leaves, seed, out _).Model, samples[0].Length);

    internal static BinaryPredictionTransformer<FastForestBinaryModelParameters> Fit(
        IReadOnlyList<byte[]> samples, IReadOnlyList<bool> labels, int trees, int leaves, int seed, out IDataView data)
    {
        var context = new MLContext(seed);
        int features = samples[0].Length;
        var schema = SchemaDefinition.Create(typeof(Row));
        schema[nameof(Row.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, features);
        data = context.Data.LoadFromEnumerable(
            samples.Zip(labels, (levels, label) =>
                new Row { Features = Array.ConvertAll(levels, level => (float)level), Label = label }), schema);
        return context.BinaryClassification.Trainers.FastForest(new FastForestBinaryTrainer.Options
        {
            NumberOfTrees = trees,
            NumberOfLeaves = leaves,
            MinimumExampleCountPerLeaf = Math.Clamp(samples.Count / SamplesPerLeafSample, 1, MostLeafSamples),
            FeatureFraction = Math.Min(1, FeaturesPerRoot / Math.Sqrt(features)),
            FeatureFractionPerSplit = FeatureSharePerSplit,
            MaximumBinCountPerFeature = Bins,
            NumberOfQuantileSamples = 1,
            NumberOfThreads = 1,
            DiskTranspose = false,
            Seed = seed,
            FeatureSelectionSeed = seed,
        }).Fit(data);
    }

    internal static (Forest Forest, double[] Gains) Convert(FastForestBinaryModelParameters model, int features)
    {
        double[] gains = new double[features];
        return (new Forest([.. model.TrainedTreeEnsemble.Trees.Select(tree => Convert(tree, gains))]), gains);
    }

    private static DecisionTree Convert(RegressionTreeBase tree, double[] gains)
    {
        List<TreeSplit> splits = [];
        List<float> leaves = [];
        void Visit(int node)
        {
            if (node < 0)
            {
                // ML.NET's classes are -1 and 1.
                leaves.Add((float)Math.Clamp((tree.LeafValues[~node] + 1) / 2, 0, 1));
                return;
            }

            (int place, int first, int feature) =
                (splits.Count, leaves.Count, tree.NumericalSplitFeatureIndexes[node]);
            gains[feature] += tree.SplitGains[node];
            splits.Add(default);
            Visit(tree.LeftChild[node]);
            splits[place] = new TreeSplit(
                feature, (byte)Math.Floor(tree.NumericalSplitThresholds[node]), (byte)first, (byte)leaves.Count);
            Visit(tree.RightChild[node]);
        }

        Visit(tree.NumberOfNodes > 0 ? 0 : ~0);
        return new DecisionTree([.. splits], [.. leaves]);
    }

    private sealed class Row
    {
        public float[] Features { get; set; } = [];

        public bool Label { get; set; }
    }
}
