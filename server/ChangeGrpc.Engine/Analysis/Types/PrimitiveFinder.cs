using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Finds buildings, vegetation and water in the indices of one date or two, by one set of rules.</summary>
internal sealed record PrimitiveFinder(
    IndexImages Indices, IReadOnlyDictionary<string, double> Thresholds, PrimitiveRules Rules)
{
    /// <summary>In working pixels: a region is followed at least this far to measure its area.</summary>
    private const int LeastReach = 16;

    /// <summary>The primitives of the only date, or of the earlier.</summary>
    public PrimitiveTask Before => new(Indices.Dates[0], Thresholds, Rules);

    public PrimitiveTask After => new(Indices.Dates[^1], Thresholds, Rules);

    public static PrimitiveFinder Fit(IndexImages indices, IndexSettings settings, Run run)
    {
        double pixel = indices.Metres * indices.Metres;
        var rules = new PrimitiveRules(
            settings.BuildingArea / pixel,
            settings.Elongation,
            settings.SoilArea / pixel,
            settings.WaterArea / pixel,
            Math.Max(indices.Buildings.Reach, LeastReach));
        return new PrimitiveFinder(indices, IndexThresholds.Fit(indices.Dates, settings, run), rules);
    }

    public PrimitiveFit Describe() => new()
    {
        PixelSize = Indices.Metres,
        Lengths = { Indices.Buildings.Shortest, Indices.Buildings.Longest },
        GreyRange = { Indices.Grey.Low, Indices.Grey.High },
        VegetationIndex = IndexThresholds.VegetationAmong(Thresholds.Keys) ?? "",
        Thresholds = { Thresholds.Select(index => new IndexThreshold { Index = index.Key, Threshold = index.Value }) },
    };
}
