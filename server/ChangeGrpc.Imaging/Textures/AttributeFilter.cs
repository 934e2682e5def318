using ChangeGrpc.Imaging.Morphology;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>Keeps the regions whose measure is at least the threshold.</summary>
public readonly record struct AttributeFilter(RegionMeasure Measure, double Threshold);
