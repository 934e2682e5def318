using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// What pairs of points say of the shift that is left. Each pair's difference of misfits is that shift times its
/// difference of slopes, which is the relation of Nuth and Kääb (2011) with the offset and the tilt cancelled.
/// </summary>
/// <remarks>
/// Slopes are multiplied with those of the other date, never with themselves. Noise is not shared, so it neither
/// shortens the shift nor passes for terrain.
/// </remarks>
internal sealed class ShiftEquations
{
    /// <summary>Tukey's biweight is zero from so many deviations on.</summary>
    private const float Cutoff = 4.685f;

    private readonly Products[] shared;
    private readonly Vector2[] pulls;
    private Products earlier, later, offered, kept;
    private double weights;

    /// <param name="compared">From <see cref="SurfacePoints.Compare"/>.</param>
    /// <param name="doubt">
    /// About how far the shift may still be out, in pixels. Steep ground is allowed for that.
    /// </param>
    /// <param name="leastError">Of a height.</param>
    public ShiftEquations(SurfacePoints points, Vector3[] compared, float doubt, float leastError)
    {
        (shared, pulls) = (new Products[points.Clusters], new Vector2[points.Clusters]);
        foreach (var pairs in points.Pairs)
        {
            Add(points.Samples, compared, CollectionsMarshal.AsSpan(pairs), doubt, leastError);
        }
    }

    /// <summary>The direction in which the slopes tell most, and the one across it.</summary>
    public Vector2[] Axes()
    {
        var all = shared.Aggregate(default(Products), (sum, each) => sum + each);
        var (sin, cos) = Math.SinCos(0.5 * Math.Atan2(2 * all.XY, all.XX - all.YY));
        return [new((float)cos, (float)sin), new((float)-sin, (float)cos)];
    }

    public Evidence Along(Vector2 axis)
    {
        (double strength, double squares, double pull, double scatter) = (0, 0, 0, 0);
        for (int cluster = 0; cluster < shared.Length; cluster++)
        {
            (double own, double its) = (shared[cluster].Along(axis), Vector2.Dot(pulls[cluster], axis));
            (strength, squares) = (strength + own, squares + own * own);
            (pull, scatter) = (pull + its, scatter + its * its);
        }

        double power = Math.Sqrt(earlier.Along(axis) * later.Along(axis));
        return !(power > 0) ? default : new Evidence(
            Step: -pull / Math.Max(strength, 0.1 * power),
            Error: Math.Sqrt(scatter) / Math.Abs(strength),
            Coherence: strength / power,
            Certainty: strength / Math.Sqrt(squares),
            Agreeing: kept.Along(axis) / offered.Along(axis),
            Relief: Math.Sqrt(Math.Max(0, strength) / weights));
    }

    /// <summary>The usual difference of misfits and its spread, and the usual difference of slopes.</summary>
    private static (float Centre, float Deviation, Vector2 Bend)? Usual(
        ReadOnlySpan<SurfacePoints.Sample> samples, Vector3[] compared, ReadOnlySpan<(int From, int To)> pairs)
    {
        List<float> misfits = [], across = [], down = [];
        for (int at = 0; at < pairs.Length; at += pairs.Length / 1500 + 1)
        {
            var (from, to) = pairs[at];
            if (compared[to].Z - compared[from].Z is var misfit && !float.IsNaN(misfit))
            {
                misfits.Add(misfit);
                across.Add(samples[to].Rise.X - samples[from].Rise.X);
                down.Add(samples[to].Rise.Y - samples[from].Rise.Y);
            }
        }

        if (misfits.Count < 16)
        {
            return null;
        }

        static Quantiles Of(List<float> values) => new(CollectionsMarshal.AsSpan(values));
        var usual = Of(misfits);
        return (usual.Median, (float)Spread.Nmad(usual), new Vector2(Of(across).Median, Of(down).Median));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(
        ReadOnlySpan<SurfacePoints.Sample> samples,
        Vector3[] compared,
        ReadOnlySpan<(int From, int To)> pairs,
        float doubt,
        float leastError)
    {
        if (Usual(samples, compared, pairs) is not var (centre, deviation, bend))
        {
            return;
        }

        float noise = deviation * deviation + leastError * leastError;
        foreach (var (from, to) in pairs)
        {
            var change = compared[to] - compared[from];
            float misfit = change.Z - centre;
            if (float.IsNaN(misfit))
            {
                continue;
            }

            var first = samples[to].Rise - samples[from].Rise - bend;
            var second = new Vector2(change.X, change.Y) - bend;
            float weight = 1 / (noise + doubt * doubt * first.LengthSquared());
            float nearness = 1 - misfit * misfit * weight / (Cutoff * Cutoff);
            var both = Products.Of(first * weight, second);
            offered += both;
            if (nearness > 0)
            {
                kept += both;
                weight *= nearness * nearness;
                int cluster = samples[from].Cluster;
                shared[cluster] += Products.Of(first * weight, second);
                pulls[cluster] += first * (weight * misfit);
                earlier += Products.Of(first * weight, first);
                later += Products.Of(second * weight, second);
                weights += weight;
            }
        }
    }

    /// <summary>What is known along one direction.</summary>
    /// <param name="Step">The shift that is left, in pixels.</param>
    /// <param name="Error">Its standard error.</param>
    /// <param name="Coherence">The correlation of the two dates' slopes.</param>
    /// <param name="Certainty">That correlation in its own standard errors.</param>
    /// <param name="Agreeing">The share of the shared relief whose heights fit the shift.</param>
    /// <param name="Relief">How much the shared slope varies, in height per pixel.</param>
    internal readonly record struct Evidence(
        double Step, double Error, double Coherence, double Certainty, double Agreeing, double Relief);

    /// <summary>A symmetric sum of outer products.</summary>
    private readonly record struct Products(double XX, double XY, double YY)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Products operator +(Products a, Products b) => new(a.XX + b.XX, a.XY + b.XY, a.YY + b.YY);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Products Of(Vector2 a, Vector2 b) => new(a.X * b.X, (a.X * b.Y + a.Y * b.X) / 2, a.Y * b.Y);

        public double Along(Vector2 axis) => XX * axis.X * axis.X + 2 * XY * axis.X * axis.Y + YY * axis.Y * axis.Y;
    }
}
