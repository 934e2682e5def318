using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Seams;

/// <summary>The step in a plane at the left side of each pixel, and how well it suits a seam.</summary>
internal sealed class SeamSteps : IDisposable
{
    /// <summary>In logarithms. Without it, flawless images would suit no step but the very one tried.</summary>
    private const float LeastScatter = 0.03f;

    /// <summary>Every so many pixels are enough for a median. It is prime, so that they lie in no column.</summary>
    private const int Stride = 37;

    private readonly float scatter;

    /// <summary>The mean of some pixels to the right, less that of as many to the left. Nodata is left out.</summary>
    /// <param name="near">How many pixels are skipped on either side.</param>
    /// <param name="far">How far the means reach.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SeamSteps(Plane<float> plane, int near, int far)
    {
        Values = new Plane<float>(plane.Window);
        int length = plane.Width + 2 * far;
        float[] sums = new float[length + 1], counts = new float[length + 1], means = new float[length];
        for (int y = plane.Window.Top; y < plane.Window.Bottom; y++)
        {
            var row = plane.Row(y);
            (float sum, float count) = (0, 0);
            for (int x = -far; x < row.Length + far; x++)
            {
                if ((uint)x < row.Length && !float.IsNaN(row[x]))
                {
                    (sum, count) = (sum + row[x], count + 1);
                }

                (sums[x + far + 1], counts[x + far + 1]) = (sum, count);
            }

            var starting = means.AsSpan(0, row.Length + far + near);
            Arithmetic.Subtract(sums.AsSpan(far - near), sums, starting);
            Pixelwise.Map(default(Mean), starting, counts.AsSpan(far - near), counts, starting);
            Arithmetic.Subtract(starting[(far + near)..], starting, Values.Row(y));
        }

        List<float> sizes = [];
        for (int at = 0; at < Values.Span.Length; at += Stride)
        {
            sizes.Add(Math.Abs(Values.Span[at]));
        }

        scatter = Median(sizes) is var usual && usual > LeastScatter ? usual : LeastScatter;
    }

    public Plane<float> Values { get; }

    /// <summary>Of the values that are not nodata; NaN if there are none.</summary>
    public static float Median(IEnumerable<float> values) =>
        values.Where(float.IsFinite).ToArray() is [_, ..] valid ? new Quantiles(valid).Median : float.NaN;

    /// <summary>The logarithm of the later brightness over the earlier; nodata unless both are positive.</summary>
    public static Plane<float> Ratio(Plane<float> earlier, Plane<float> later)
    {
        var ratio = new Plane<float>(earlier.Window);
        Pixelwise.Map(default(LogRatio), earlier.Span, later.Span, ratio.Span);
        return ratio;
    }

    /// <summary>Adds the logarithm of the odds for a seam of some step against none, under Cauchy noise.</summary>
    /// <remarks>Its long tails give a far larger step, such as the side of a new road, no say.</remarks>
    public void AddOdds(float step, Plane<float> total) =>
        Pixelwise.Map(new Odds(step, scatter * scatter), Values.Span, total.Span, total.Span);

    public void Dispose() => Values.Dispose();

    private readonly struct Mean : IPixelOperator
    {
        // A sum of no pixels is exactly zero, so this is NaN where there are none.
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a / (b - c);
    }

    private readonly struct LogRatio : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.GreaterThan(Vector.Min(a, b), Vector<float>.Zero), Vector.Log(b / a), Vector.Create(float.NaN));
    }

    private readonly struct Odds(float step, float square) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var (off, floor) = (a - Vector.Create(step), Vector.Create(square));
            var odds = (floor + a * a) / (floor + off * off);
            return b + Vector.Log(Vector.ConditionalSelect(Vector.IsNaN(a), Vector<float>.One, odds));
        }
    }
}
