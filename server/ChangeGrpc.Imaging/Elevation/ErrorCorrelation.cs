namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// How error is shared between pixels: a sum of parts whose correlation is exp(-(distance / range)²).
/// </summary>
/// <param name="Parts">
/// Their ranges in pixels, with zero for independent error, and their shares of the variance.
/// </param>
public sealed record ErrorCorrelation((double Range, double Share)[] Parts)
{
    public double At(double distance) => Parts.Sum(part =>
        part.Share * (distance == 0 ? 1 : part.Range == 0 ? 0 : Math.Exp(-Math.Pow(distance / part.Range, 2))));

    /// <summary>
    /// The variance of the mean over a disc of so many pixels, which no other shape of them exceeds.
    /// </summary>
    public double OverDisc(double pixels) => Over(pixels, pixels / (4 * Math.PI), pixels / (4 * Math.PI));

    /// <summary>The same over a connected region, taken as the ellipse of its length and its area.</summary>
    public double OverRegion(Scatter region)
    {
        double disc = region.Count / (4 * Math.PI);
        double major = Math.Max(disc, region.Axes.Major);
        return Over(region.Count, major, disc * disc / major);
    }

    /// <summary>The mean covariance of two pixels of different regions, which together lie so.</summary>
    public double Between(Scatter regions) => Over(double.PositiveInfinity, regions.Axes.Major, regions.Axes.Minor);

    /// <param name="major">Like the other, the variance of the pixels' places along an axis.</param>
    private double Over(double pixels, double major, double minor)
    {
        double variance = 0;
        foreach (var (range, share) in Parts)
        {
            double scale = 4 / (range * range);
            variance += range == 0
                ? share / Math.Max(1, pixels)
                : share / Math.Sqrt((1 + scale * major) * (1 + scale * minor));
        }

        return variance;
    }
}
