using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Fits the courses of some pixels' bands by weighted ridge regression.</summary>
internal sealed class CourseFit(Vector4[] regressors)
{
    /// <summary>For each regressor, its product with all four at every look.</summary>
    private readonly Vector4[][] products =
        [.. Enumerable.Range(0, 4).Select(term => Array.ConvertAll(regressors, look => look * look[term]))];

    private readonly Vector<float>[] weighted = new Vector<float>[regressors.Length];

    /// <param name="values">The looks of each band in turn.</param>
    /// <param name="ridge">How firmly each weight is drawn to that of the prior.</param>
    /// <param name="priors">A course for each band.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(
        ReadOnlySpan<Vector<float>> weights,
        ReadOnlySpan<Vector<float>> values,
        Vector4 ridge,
        ReadOnlySpan<Course> priors,
        Span<Course> courses)
    {
        // The normal equations, factored as L D L' with the inverse of D in d.
        Course a = Sums(weights, products[0]), b = Sums(weights, products[1]);
        Course c = Sums(weights, products[2]), e = Sums(weights, products[3]);
        var d0 = Vector<float>.One / (a.Level + Vector.Create(ridge.X));
        var (l10, l20, l30) = (a.Swing * d0, a.Cos * d0, a.Sin * d0);
        var d1 = Vector<float>.One / (b.Swing + Vector.Create(ridge.Y) - l10 * a.Swing);
        var (m21, m31) = (b.Cos - l10 * a.Cos, b.Sin - l10 * a.Sin);
        var (l21, l31) = (m21 * d1, m31 * d1);
        var d2 = Vector<float>.One / (c.Cos + Vector.Create(ridge.Z) - l20 * a.Cos - l21 * m21);
        var m32 = c.Sin - l20 * a.Sin - l21 * m31;
        var l32 = m32 * d2;
        var d3 = Vector<float>.One / (e.Sin + Vector.Create(ridge.W) - l30 * a.Sin - l31 * m31 - l32 * m32);
        for (int band = 0; band < courses.Length; band++)
        {
            var own = values.Slice(band * weighted.Length, weighted.Length);
            for (int look = 0; look < weighted.Length; look++)
            {
                weighted[look] = weights[look] * own[look];
            }

            var (sums, prior) = (Sums(weighted, regressors), priors[band]);
            var z0 = sums.Level + prior.Level * ridge.X;
            var z1 = sums.Swing + prior.Swing * ridge.Y - l10 * z0;
            var z2 = sums.Cos + prior.Cos * ridge.Z - l20 * z0 - l21 * z1;
            var sin = (sums.Sin + prior.Sin * ridge.W - l30 * z0 - l31 * z1 - l32 * z2) * d3;
            var cos = z2 * d2 - l32 * sin;
            var swing = z1 * d1 - l21 * cos - l31 * sin;
            courses[band] = new Course(z0 * d0 - l10 * swing - l20 * cos - l30 * sin, swing, cos, sin);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Course Sums(ReadOnlySpan<Vector<float>> weights, Vector4[] terms)
    {
        Vector<float> level = default, swing = default, cos = default, sin = default;
        for (int look = 0; look < terms.Length; look++)
        {
            var weight = weights[look];
            ref var term = ref terms[look];
            level += weight * term.X;
            swing += weight * term.Y;
            cos += weight * term.Z;
            sin += weight * term.W;
        }

        return new Course(level, swing, cos, sin);
    }
}
