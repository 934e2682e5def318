using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>What was learned from samples, and how well it holds on ground that was held out.</summary>
internal sealed record TrainingOutcome(V1.Learning Summary, Assessment Validation)
{
    /// <param name="square">The side of the squares that were held out.</param>
    /// <param name="gains">Of each feature; empty for a classifier that has none.</param>
    public static TrainingOutcome Of(
        LabelledSample sample, int square, Assessment validation, IFeatures features, IReadOnlyList<double> gains)
    {
        double total = Math.Max(gains.Sum(), double.Epsilon);
        var importance = features.Names.Zip(gains).GroupBy(feature => feature.First.Group, feature => feature.Second)
            .Select(group => new Importance { Name = group.Key, Share = group.Sum() / total })
            .OrderByDescending(group => group.Share);
        var summary = new V1.Learning
        {
            Samples = { sample.Weights.Select((_, label) => (long)sample.Classes.AsSpan().Count(label)) },
            CrossValidation = validation.Accuracy,
            Square = square,
            Importance = { importance },
        };
        return new TrainingOutcome(summary, validation);
    }
}
