using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// Where some pixels lie: their number, and the sums of their coordinates and of the products of those.
/// </summary>
public readonly record struct Scatter(double Count, double X, double Y, double XX, double XY, double YY)
{
    public double MeanX => X / Count;

    public double MeanY => Y / Count;

    public (double XX, double XY, double YY) Covariance =>
        (XX / Count - MeanX * MeanX, XY / Count - MeanX * MeanY, YY / Count - MeanY * MeanY);

    /// <summary>The variance along the longest and the shortest axis.</summary>
    public (double Major, double Minor) Axes
    {
        get
        {
            var (xx, xy, yy) = Covariance;
            double spread = double.Hypot(xx - yy, 2 * xy);
            return (Math.Max(0, xx + yy + spread) / 2, Math.Max(0, xx + yy - spread) / 2);
        }
    }

    public static Scatter operator +(Scatter a, Scatter b) =>
        new(a.Count + b.Count, a.X + b.X, a.Y + b.Y, a.XX + b.XX, a.XY + b.XY, a.YY + b.YY);

    public static Scatter At(double x, double y, double count) =>
        new(count, count * x, count * y, count * x * x, count * x * y, count * y * y);

    public static Scatter Of(PixelRun run)
    {
        double length = run.Length;
        var middle = At((run.Left + run.Right - 1) / 2.0, run.Y, length);
        return middle with { XX = middle.XX + length * (length * length - 1) / 12 };
    }

    /// <summary>The mean squared Mahalanobis distance of other pixels from these. It is 2 if they lie alike.</summary>
    public double Leverage(Scatter others)
    {
        var ((xx, xy, yy), (a, b, c)) = (Covariance, others.Covariance);
        var (x, y) = (others.MeanX - MeanX, others.MeanY - MeanY);
        return (yy * (a + x * x) - 2 * xy * (b + x * y) + xx * (c + y * y)) / (xx * yy - xy * xy);
    }
}
