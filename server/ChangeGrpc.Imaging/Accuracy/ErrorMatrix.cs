namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>Counts of mapped against true classes, and the figures that follow (Congalton and Green 1999).</summary>
/// <remarks>
/// <code>
/// overall    = Σ nᵢᵢ / n
/// kappa      = (overall - chance) / (1 - chance), with chance = Σ mappedᵢ trueᵢ / n²
/// user's     = nᵢᵢ / mappedᵢ
/// producer's = nᵢᵢ / trueᵢ
/// F1         = 2 nᵢᵢ / (mappedᵢ + trueᵢ)
/// </code>
/// A figure that would be 0/0 is null.
/// </remarks>
public sealed class ErrorMatrix
{
    private readonly Dictionary<(int Mapped, int True), long> counts = [];
    private readonly SortedSet<int> classes = [];

    /// <summary>Every class that was mapped or true, ascending.</summary>
    public IReadOnlyCollection<int> Classes => classes;

    public long Total => counts.Values.Sum();

    public double? Overall => Ratio(classes.Sum(value => this[value, value]), Total);

    /// <summary>Cohen's kappa: the agreement beyond that of chance.</summary>
    public double? Kappa
    {
        get
        {
            double total = Total;
            double chance = classes.Sum(value => Mapped(value) / total * (True(value) / total));
            return Overall is { } overall ? Ratio(overall - chance, 1 - chance) : null;
        }
    }

    public long this[int mapped, int truth] => counts.GetValueOrDefault((mapped, truth));

    public void Add(int mapped, int truth, long count)
    {
        counts[(mapped, truth)] = this[mapped, truth] + count;
        classes.Add(mapped);
        classes.Add(truth);
    }

    /// <summary>A class's row total.</summary>
    public long Mapped(int value) => classes.Sum(truth => this[value, truth]);

    /// <summary>A class's column total.</summary>
    public long True(int value) => classes.Sum(mapped => this[mapped, value]);

    public double? Users(int value) => Ratio(this[value, value], Mapped(value));

    public double? Producers(int value) => Ratio(this[value, value], True(value));

    public double? Commission(int value) => 1 - Users(value);

    public double? Omission(int value) => 1 - Producers(value);

    public double? F1(int value) => Ratio(2.0 * this[value, value], Mapped(value) + True(value));

    public double? IntersectionOverUnion(int value) =>
        Ratio(this[value, value], Mapped(value) + True(value) - this[value, value]);

    /// <summary>The share of all other ground that was mapped as the class.</summary>
    public double? FalseAlarms(int value) => Ratio(Mapped(value) - this[value, value], Total - True(value));

    /// <summary>The harmonic mean of omission and commission: equation 9 of Li et al. (2017).</summary>
    public double? OverallError(int value) =>
        (Omission(value), Commission(value)) is ({ } omission, { } commission)
            ? Ratio(2 * omission * commission, omission + commission) ?? 0
            : null;

    private static double? Ratio(double part, double whole) => whole == 0 ? null : part / whole;
}
