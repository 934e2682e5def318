using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Decisions;

/// <summary>Gives the change components of a window, all with the same nodata.</summary>
internal interface IComponents : ITileTask<BandStack>
{
    IReadOnlyList<string> Names { get; }
}

/// <summary>The fuzzy fusion of some components.</summary>
/// <param name="Thresholds">Each component's T at an intensity of 1.</param>
internal sealed record FuzzyScore(IComponents Components, IReadOnlyList<double> Thresholds) : IChangeScore
{
    /// <summary>Fits each T so that the component's vote is one half at the cut that the rule picks.</summary>
    /// <param name="floor">The least T: a smaller change is no change, however still the scene.</param>
    public static FuzzyScore Fit(IComponents components, ThresholdRule rule, double floor)
    {
        // The paper takes Youden's cut for T itself.
        double share = rule.UsesLabels ? 1 : FuzzyFusion.Crossover;
        return new FuzzyScore(components, [.. rule.Pick(components).Select(cut => Math.Max(floor, cut / share))]);
    }

    public Decision CutAt(double cut) => new(this, cut)
    {
        Explanation =
            "Each component measures change in its own way and casts a vote. "
            + "The intensity tells how strongly they agree.",
    };

    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var components = Components.Run(window, reader);
        return new BandStack([FuzzyFusion.Intensity(components, Thresholds)]);
    }

    public IEnumerable<ComponentThreshold> Describe(double cut) =>
        Components.Names.Zip(
            Thresholds, (name, threshold) => new ComponentThreshold { Name = name, Threshold = threshold * cut });
}
