using System.Text.Json.Serialization;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Fuse;

/// <summary>Gives the change components of a window, all with the same nodata.</summary>
[JsonDerivedType(typeof(TextureComponents), "textures")]
[JsonDerivedType(typeof(FileComponents), "files")]
internal interface IComponents : ITileTask<BandStack>
{
    IReadOnlyList<string> Names { get; }
}

/// <summary>A tile of a change map with its intensity.</summary>
internal sealed record DecidedTile(Plane<byte> Mask, Plane<float> Intensity) : IDisposable
{
    public void Dispose()
    {
        Mask.Dispose();
        Intensity.Dispose();
    }
}

/// <summary>The fitted fuzzy fusion, as the task that decides a tile.</summary>
/// <param name="Thresholds">Each component's T at an intensity of 1.</param>
/// <param name="Cut">The intensity from which a pixel is changed.</param>
internal sealed record FuzzyModel(IComponents Components, IReadOnlyList<double> Thresholds, double Cut)
    : ITileTask<DecidedTile>
{
    /// <summary>Fits each T so that the component's vote is one half at the cut that the rule picks.</summary>
    /// <param name="rule">"otsu", or anything else for the automatic rule.</param>
    /// <param name="floor">The least T: a smaller change is no change, however still the scene.</param>
    public static FuzzyModel Fit(IComponents components, float[][] sample, string rule, double floor)
    {
        Func<Quantiles, double> pick = rule == "otsu" ? Otsu.Threshold : AutomaticThreshold.Threshold;
        return new(
            components,
            [.. sample.Select(values => Math.Max(floor, pick(new Quantiles(values)) / FuzzyFusion.Crossover))],
            Cut: 1);
    }

    public DecidedTile Run(Rectangle window, SourceReader reader)
    {
        using var components = Components.Run(window, reader);
        var intensity = FuzzyFusion.Intensity(components, Thresholds);
        return new DecidedTile(ChangeMask.Cut(intensity, (float)Cut), intensity);
    }

    public Fusion Describe()
    {
        var parts = Components.Names.Zip(
            Thresholds, (name, threshold) => new ComponentThreshold { Name = name, Threshold = threshold * Cut });
        return new Fusion { Threshold = Cut, Components = { parts } };
    }
}
