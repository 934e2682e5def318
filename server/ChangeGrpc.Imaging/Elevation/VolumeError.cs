namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The half-width of the 95% interval of a volume.</summary>
/// <param name="LevelVariance">
/// That of the fitted offset and tilt, which all pixels share, as a share of one pixel's variance.
/// </param>
public sealed record VolumeError(ErrorCorrelation Correlation, double LevelVariance)
{
    /// <summary>One connected region.</summary>
    public RegionSums Region(HeightSums sums, Scatter places)
    {
        double all = sums.Error * sums.Error;
        return new(sums, places, all * (Correlation.OverRegion(places) + OfOutline(sums)), all);
    }

    public double Of(RegionSums regions)
    {
        double all = regions.Sums.Error * regions.Sums.Error;
        double between = all > regions.SquaredErrors
            ? (all - regions.SquaredErrors) * Correlation.Between(regions.Places)
            : 0;
        return Spread.Confidence * Math.Sqrt(regions.OwnVariance + between + all * LevelVariance);
    }

    /// <summary>For ground of unknown shape, which is taken at its worst: as one disc.</summary>
    /// <param name="isDetected">Whether its outline was found in the differences, and not given.</param>
    public double Of(HeightSums sums, bool isDetected) => Spread.Confidence * sums.Error
        * Math.Sqrt(Correlation.OverDisc(sums.Pixels) + LevelVariance + (isDetected ? OfOutline(sums) : 0));

    /// <summary>
    /// An outline that was found in noise misses or adds some 0.3 deviations of height for each pixel of its length.
    /// The length is about 3.5 roots of the area, so the share of the variance is one over the area.
    /// </summary>
    private static double OfOutline(HeightSums sums) => 1 / Math.Max(1, sums.Pixels);
}
