using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>The fuzzy fusion of some components.</summary>
/// <param name="Thresholds">Each component's T at an intensity of 1.</param>
internal sealed record FuzzyScore(IComponents Components, IReadOnlyList<double> Thresholds) : IChangeScore
{
    public string Explanation =>
        "Each component measures change in its own way and casts a vote. The intensity tells how strongly they agree.";

    /// <summary>Fits each T so that the component's vote is one half at the threshold that the rule picks.</summary>
    /// <param name="floor">The least T: a smaller change is no change, however still the scene.</param>
    public static FuzzyScore Fit(IComponents components, ThresholdRule rule, double floor)
    {
        // The paper takes Youden's threshold for T itself.
        double share = rule.UsesLabels ? 1 : FuzzyFusion.Crossover;
        return new(components, [.. rule.PickEach(components).Select(picked => Math.Max(floor, picked / share))]);
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var components = Components.Run(window, context);
        return new ScoredTile(FuzzyFusion.Intensity(components, Thresholds));
    }

    public IEnumerable<ComponentThreshold> Describe(double threshold) => Components.Names.Zip(
        Thresholds, (name, own) => new ComponentThreshold { Name = name, Threshold = own * threshold });
}
