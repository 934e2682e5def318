using MathNet.Numerics.Distributions;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>A yes or a no, which may be a slip.</summary>
/// <remarks>
/// <code>
/// P(yes | f) = Slip + (1 - 2 Slip) Φ(f)
/// </code>
/// </remarks>
/// <param name="IsConfirmed">Whether the user has said the same of the place twice.</param>
/// <param name="IsExample">Whether the user chose the place, to speak for all ground like it.</param>
public readonly record struct Judgement(bool IsYes, bool IsConfirmed = false, bool IsExample = false)
{
    private double Slip => IsExample ? 1e-9 : IsConfirmed ? 1e-4 : 0.05;

    /// <summary>
    /// Its probability at a place whose value is normal, and the slope and the negative curvature of that
    /// probability's logarithm by the mean.
    /// </summary>
    internal (double Likelihood, double Slope, double Curvature) Weigh(double mean, double variance)
    {
        double scale = (IsYes ? 1 : -1) / Math.Sqrt(1 + variance), z = mean * scale;
        double likelihood = Slip + (1 - 2 * Slip) * Normal.CDF(0, 1, z);
        double hazard = (1 - 2 * Slip) * Normal.PDF(0, 1, z) / likelihood;
        return (likelihood, hazard * scale, hazard * (z + hazard) * scale * scale);
    }
}
