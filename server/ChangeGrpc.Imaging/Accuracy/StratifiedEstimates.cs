namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>
/// Area and accuracy from a random sample that is stratified by the map's classes (Olofsson et al. 2014).
/// </summary>
/// <remarks>
/// <code>
/// areaⱼ     = Σᵢ Aᵢ pᵢⱼ
/// varianceⱼ = Σᵢ Aᵢ² pᵢⱼ (1 - pᵢⱼ) / (nᵢ - 1)
/// </code>
/// Stratum i has the area Aᵢ and nᵢ points, of which the share pᵢⱼ truly has class j.
/// </remarks>
/// <param name="areas">The ground of each mapped class. Each needs at least two points in the matrix.</param>
public sealed class StratifiedEstimates(ErrorMatrix matrix, IReadOnlyDictionary<int, double> areas)
{
    private const double Z = 1.96;

    /// <summary>Equations 1 and 5.</summary>
    public Interval Overall
    {
        get
        {
            double total = areas.Values.Sum();
            return From(
                areas.Keys.Sum(stratum => Ground(stratum, stratum)) / total,
                areas.Keys.Sum(stratum => Variance(stratum, stratum)) / (total * total));
        }
    }

    /// <summary>Equations 9 to 11.</summary>
    public Interval Area(int value) =>
        From(areas.Keys.Sum(stratum => Ground(stratum, value)), areas.Keys.Sum(stratum => Variance(stratum, value)));

    /// <summary>Equations 2 and 6.</summary>
    public Interval? Users(int value) =>
        areas.TryGetValue(value, out double area)
            ? From(Ground(value, value) / area, Variance(value, value) / (area * area))
            : null;

    /// <summary>Equations 3 and 7.</summary>
    public Interval? Producers(int value)
    {
        double truth = Area(value).Value;
        double found = areas.ContainsKey(value) ? Ground(value, value) / truth : 0;
        double variance = areas.Keys.Sum(
            stratum => Math.Pow(stratum == value ? 1 - found : found, 2) * Variance(stratum, value));
        return truth > 0 ? From(found, variance / (truth * truth)) : null;
    }

    private static Interval From(double value, double variance) => new(value, Z * Math.Sqrt(variance));

    /// <summary>The ground of a stratum that truly has a class.</summary>
    private double Ground(int stratum, int truth) => areas[stratum] * matrix[stratum, truth] / matrix.Mapped(stratum);

    private double Variance(int stratum, int truth) =>
        Ground(stratum, truth) * (areas[stratum] - Ground(stratum, truth)) / (matrix.Mapped(stratum) - 1);
}
