namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The change in one connected region or several, with what the error of their volume depends on.</summary>
/// <param name="OwnVariance">The sum of the variances of the regions' volumes, each taken alone.</param>
/// <param name="SquaredErrors">The sum of the squares of their <see cref="HeightSums.Error"/>.</param>
public readonly record struct RegionSums(HeightSums Sums, Scatter Places, double OwnVariance, double SquaredErrors)
{
    public static RegionSums operator +(RegionSums a, RegionSums b) =>
        new(a.Sums + b.Sums, a.Places + b.Places, a.OwnVariance + b.OwnVariance, a.SquaredErrors + b.SquaredErrors);
}
