using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>
/// A class of a quadratic classifier, whose cost is its penalty plus the squares of some linear terms.
/// </summary>
/// <param name="Terms">For each: a weight for every feature, and a constant.</param>
public sealed record QuadraticClass(IReadOnlyList<double[]> Terms, double Penalty)
{
    public Plane<float> Cost(BandStack features)
    {
        var cost = new Plane<float>(features.Window, (float)Penalty);
        using var term = new Plane<float>(features.Window);
        foreach (double[] weights in Terms)
        {
            term.Span.Fill((float)weights[^1]);
            foreach (var (feature, weight) in features.Zip(weights))
            {
                Arithmetic.AddScaled(term.Span, feature.Span, (float)weight, term.Span);
            }

            Arithmetic.AddSquares(cost.Span, term.Span);
        }

        return cost;
    }
}
