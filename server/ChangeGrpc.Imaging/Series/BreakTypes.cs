using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Tells what a break was from the spectra of the old course and the new.</summary>
/// <param name="Vegetation">The index that tells plants; null if the bands give none.</param>
/// <param name="Water">The same for open water.</param>
public sealed record BreakTypes(BandIndex? Vegetation, BandIndex? Water)
{
    public ChangeType Of(ReadOnlySpan<double> was, ReadOnlySpan<double> now) =>
        (Water?.Crossed(was, now), Vegetation?.Moved(was, now)) switch
        {
            (1, _) => ChangeType.WaterGained,
            (-1, _) => ChangeType.WaterLost,
            (_, 1) => ChangeType.VegetationGained,
            (_, -1) => ChangeType.VegetationLost,
            _ => ChangeType.Other,
        };
}
