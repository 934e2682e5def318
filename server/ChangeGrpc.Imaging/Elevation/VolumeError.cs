namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The half-width of the 95% interval of a volume.</summary>
/// <param name="LevelVariance">
/// That of the fitted offset and tilt, which all pixels share, as a share of one pixel's variance.
/// </param>
public sealed record VolumeError(ErrorCorrelation Correlation, double LevelVariance)
{
    /// <summary>One connected region.</summary>
    public RegionSums Region(HeightSums sums, Scatter places) =>
        new(sums, places, sums.Error * sums.Error * Correlation.OverRegion(places), sums.Error * sums.Error);

    public double Of(RegionSums regions)
    {
        double all = regions.Sums.Error * regions.Sums.Error;
        double between = all > regions.SquaredErrors
            ? (all - regions.SquaredErrors) * Correlation.Between(regions.Places)
            : 0;
        return Spread.Confidence * Math.Sqrt(regions.OwnVariance + between + all * LevelVariance);
    }

    /// <summary>For ground of unknown shape, which is taken at its worst: as one disc.</summary>
    public double Of(HeightSums sums) =>
        Spread.Confidence * sums.Error * Math.Sqrt(Correlation.OverDisc(sums.Pixels) + LevelVariance);
}
