using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>The ground that both dates of a pair are seen to show, and what is usual on it.</summary>
/// <remarks>
/// Cloud may cover most of a scene, so the scene's own statistics will not do. Where both dates have the same fine
/// detail, neither is under cloud: those cells say how bright the ground is, whatever the units.
/// </remarks>
internal sealed class ClearGround
{
    /// <summary>The <see cref="EdgeWidth"/> of an image at its own resolution.</summary>
    private const float NativeEdge = 2.2f;

    private const int Cell = 16;

    /// <summary>The correlation of detail that cells of unrelated ground seldom reach.</summary>
    private const float SameDetail = 0.4f;

    /// <summary>In deviations: dates that differ less show the same ground.</summary>
    private const float Alike = 2;

    private const int MostSampled = 20_000;
    private const int Rounds = 3;

    private ClearGround(LinearMap[] before, LinearMap[] after) => (Before, After) = (before, after);

    /// <summary>What turns each band into standard scores of the clear ground.</summary>
    public LinearMap[] Before { get; }

    /// <inheritdoc cref="Before"/>
    public LinearMap[] After { get; }

    /// <summary>The share of the cells in which the dates have the same detail.</summary>
    public double SharedDetail { get; private init; }

    /// <summary>How many times wider than at its own resolution the ground's edges are; at least one.</summary>
    public float Blur { get; private init; }

    /// <param name="hazy">The bands that cloud is sure to brighten.</param>
    /// <returns>Null if too little has data at both dates.</returns>
    public static ClearGround? Fit(BandStack before, BandStack after, IReadOnlyList<int> hazy)
    {
        using var earlier = before.Mean();
        using var later = after.Mean();
        Nodata.Share([earlier, later]);
        var cells = Correlations(earlier, later);
        if (cells.Count < 4)
        {
            return null;
        }

        float enough = Math.Min(SameDetail, new Quantiles([.. cells.Select(cell => cell.Correlation)])[0.75]);
        int[] Sample(float least) => Pixels([.. cells.Where(cell => cell.Correlation >= least)], earlier);
        int[] seen = Sample(enough);
        int[] kept = seen;
        int[] Agreeing(int[] pixels, bool generously)
        {
            float[] gaps = Gaps(before, after, hazy, kept, pixels);
            float most = generously ? Alike : Math.Max(Alike / 2, new Quantiles(gaps)[0.7]);
            return [.. pixels.Where((_, place) => !(gaps[place] > most))];
        }

        // Thin cloud lets the detail through, so what is far brighter at one date is dropped by turns.
        for (int round = 0; round < Rounds; round++)
        {
            kept = Agreeing(seen, generously: false);
        }

        kept = [.. kept, .. Agreeing(Sample(-1), generously: true)];
        float edge = Math.Min(EdgeWidth(earlier, seen), EdgeWidth(later, seen));
        return new ClearGround(
            [.. before.Select(band => Usual(band, kept))], [.. after.Select(band => Usual(band, kept))])
        {
            SharedDetail = (double)cells.Count(cell => cell.Correlation >= SameDetail) / cells.Count,
            Blur = Math.Max(1, edge / NativeEdge),
        };
    }

    public static float[] Values(Plane<float> plane, int[] pixels)
    {
        float[] values = new float[pixels.Length];
        var all = plane.Span;
        for (int place = 0; place < values.Length; place++)
        {
            values[place] = all[pixels[place]];
        }

        return values;
    }

    private static LinearMap Usual(Plane<float> band, int[] pixels)
    {
        var values = new Quantiles(Values(band, pixels));
        double spread =
            Math.Max(((double)values[0.84] - values[0.16]) / 2, ((double)values[0.99] - values[0.01]) / 20);
        return new LinearMap(values.Median, spread > 0 ? spread : 1);
    }

    /// <summary>How far apart the dates are at some pixels, when both are standardised on others.</summary>
    private static float[] Gaps(
        BandStack before, BandStack after, IReadOnlyList<int> bands, int[] fitted, int[] pixels)
    {
        float[] gaps = new float[pixels.Length];
        foreach (int band in bands)
        {
            foreach (var (date, sign) in ((BandStack, float)[])[(before, -1), (after, 1)])
            {
                float[] values = Values(date[band], pixels);
                Usual(date[band], fitted).Apply(values);
                Arithmetic.AddScaled(gaps, values, sign / bands.Count, gaps);
            }
        }

        return Array.ConvertAll(gaps, Math.Abs);
    }

    /// <summary>For each cell that mostly has data, how well the dates' differences over two pixels agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<(int Corner, float Correlation)> Correlations(Plane<float> earlier, Plane<float> later)
    {
        List<(int, float)> cells = [];
        Span<float> one = earlier.Span, other = later.Span;
        int width = earlier.Width;
        for (int top = 0; top + Cell <= earlier.Height; top += Cell)
        {
            for (int left = 0; left + Cell <= width; left += Cell)
            {
                (double both, double first, double second, int count) = (0, 0, 0, 0);
                for (int y = top; y < top + Cell - 2; y += 2)
                {
                    for (int at = y * width + left, end = at + Cell - 2; at < end; at++)
                    {
                        (double a, double b) = (one[at + 2] - one[at], one[at + 2 * width] - one[at]);
                        (double c, double d) = (other[at + 2] - other[at], other[at + 2 * width] - other[at]);
                        if (!double.IsNaN(a + b))
                        {
                            both += a * c + b * d;
                            first += a * a + b * b;
                            second += c * c + d * d;
                            count++;
                        }
                    }
                }

                if (count >= Cell * Cell / 4)
                {
                    float correlation = first * second > 0 ? (float)(both / Math.Sqrt(first * second)) : 0;
                    cells.Add((top * width + left, Math.Max(-1, correlation)));
                }
            }
        }

        return cells;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] Pixels((int Corner, float Correlation)[] cells, Plane<float> valid)
    {
        List<int> pixels = [];

        // An odd step does not keep to the same columns of every cell.
        int count = cells.Length * Cell * Cell;
        for (int at = 0, step = count / MostSampled | 1; at < count; at += step)
        {
            int pixel = cells[at / (Cell * Cell)].Corner + at / Cell % Cell * valid.Width + at % Cell;
            if (!float.IsNaN(valid.Span[pixel]))
            {
                pixels.Add(pixel);
            }
        }

        return [.. pixels];
    }

    /// <summary>The height over the slope of the steepest steps along the rows near some pixels.</summary>
    private static float EdgeWidth(Plane<float> image, int[] pixels)
    {
        const int Reach = 12;
        const double Steepest = 0.98;
        int[] inner =
            [.. pixels.Where(pixel => pixel % image.Width >= Reach && pixel % image.Width < image.Width - Reach)];
        float[] steps = [.. inner.Select(pixel => image.Span[pixel + 1] - image.Span[pixel])];
        float[] slopes = Array.ConvertAll(steps, step => float.IsNaN(step) ? 0 : Math.Abs(step));
        float steep = slopes.Length > 0 ? Math.Max(float.Epsilon, new Quantiles(slopes)[Steepest]) : 1;
        List<float> widths = [];
        foreach (int place in Enumerable.Range(0, inner.Length).Where(place => slopes[place] >= steep))
        {
            var row = image.Span.Slice(inner[place] - Reach, 2 * Reach + 1);
            (int low, int high) = (Reach, Reach + 1);
            while (low > 0 && (row[low] - row[low - 1]) * steps[place] > 0)
            {
                low--;
            }

            while (high < 2 * Reach && (row[high + 1] - row[high]) * steps[place] > 0)
            {
                high++;
            }

            widths.Add(Math.Abs(row[high] - row[low]) / slopes[place]);
        }

        return widths.Count > 0 ? new Quantiles([.. widths]).Median : 0;
    }
}
