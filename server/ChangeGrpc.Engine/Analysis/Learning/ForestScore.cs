using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>A forest's probability of change, smoothed over 3 x 3 pixels and then as its features allow.</summary>
/// <param name="UntrainedShare">The weight of the untrained confidence, if the features end with one.</param>
internal sealed record ForestScore(
    IFeatures Features, IReadOnlyList<GreyScale> Scales, Forest Forest, float UntrainedShare) : IChangeScore
{
    public string Explanation =>
        "The intensity is the probability of change, by a random forest that learned from samples.";

    public bool IsProbability => true;

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        int halo = Features.RegularizationHalo + 1;
        using var levels = new FeatureLevels(Features, Scales, Rectangle.Inflate(window, halo, halo), context);
        using var scores = levels.SmoothScore(Forest);
        var probability = Features.Regularize(scores, window, context);
        for (int y = window.Top; Features.EndsWithConfidence && y < window.Bottom; y++)
        {
            var row = probability.Row(y);
            Arithmetic.Mix(row, levels.Last.Row(y, window), UntrainedShare, row);
        }

        return new ScoredTile(probability);
    }
}
