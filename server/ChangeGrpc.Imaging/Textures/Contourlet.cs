using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The non-subsampled contourlet transform of the brightness (da Cunha, Zhou and Do 2006).</summary>
/// <remarks>
/// <code>
/// detailⱼ = smoothⱼ₋₁ - smoothⱼ = the sum of its wedges
/// </code>
/// A non-subsampled pyramid of cubic splines gives a band of detail at each scale. A tree of two-channel fan filter
/// banks, upsampled and never decimated, splits each band into wedges of directions. The two channels of every bank
/// add up to its input, so the features add up to the image.
/// </remarks>
/// <param name="Wedges">How many directions each scale has, from the finest: 2, 4 or 8.</param>
public sealed record Contourlet(IReadOnlyList<int> Wedges) : ITexture
{
    /// <summary>
    /// The odd terms of the maximally flat half-band polynomial of order seven, from the highest down.
    /// </summary>
    private static readonly float[] HalfBand = [-5 / 32f, 21 / 32f, -35 / 32f, 35 / 32f];

    public string Name => "contourlet";

    public int Halo => Wedges.Select((wedges, scale) => (4 << scale) - 2 + Reach(wedges, scale)).Max();

    public bool IsLinear => true;

    public double? UnitLength(int bands) => 1;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        Wedges
            .SelectMany((wedges, scale) =>
                Enumerable.Range(1, wedges).Select(wedge => $"contourlet scale {scale + 1} wedge {wedge}"))
            .Append("contourlet low pass");

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        var coarse = image.Mean(Rectangle.Inflate(window, Halo, Halo));
        foreach (var (scale, wedges) in Wedges.Index())
        {
            using var fine = coarse;
            using (var once = Smoothing.Binomial(fine, 1 << scale))
            {
                coarse = Smoothing.Binomial(once, 1 << scale);
            }

            var reached = Rectangle.Inflate(window, Reach(wedges, scale), Reach(wedges, scale));
            using var detail = fine.Crop(reached);
            using var smooth = coarse.Crop(reached);
            Arithmetic.Subtract(detail.Span, smooth.Span, detail.Span);
            Arithmetic.Fill(detail.Span, 0, detail.Span);
            foreach (var wedge in Directions(detail, 1 << scale, wedges, first: 0, span: 8))
            {
                using var feature = wedge.Crop(window);
                yield return feature;
            }
        }

        using var lowPass = coarse.Crop(window);
        coarse.Dispose();
        yield return lowPass;
    }

    private static int Reach(int wedges, int scale) => (2 * HalfBand.Length - 1) * wedges / 2 << scale;

    /// <summary>
    /// Splits a band that holds some of the eight wedges into so many parts, each valid until the next.
    /// </summary>
    /// <remarks>
    /// Wedges are counted anticlockwise by the direction of their waves, from 45 degrees below the rows.
    /// </remarks>
    private static IEnumerable<Plane<float>> Directions(Plane<float> band, int step, int parts, int first, int span)
    {
        if (parts == 1)
        {
            yield return band;
            yield break;
        }

        // A bank passes the waves w for which cos(a·w) > cos(b·w): those of its first half.
        (Size a, Size b) = (span, first) switch
        {
            (8, _) => (new Size(0, 1), new Size(1, 0)),
            (4, 0) => (new Size(1, -1), new Size(1, 1)),
            (4, _) => (new Size(1, 1), new Size(1, -1)),
            (_, 0) => (new Size(2, -2), new Size(0, 2)),
            (_, 2) => (new Size(0, 2), new Size(2, 2)),
            (_, 4) => (new Size(2, 2), new Size(2, 0)),
            _ => (new Size(2, 0), new Size(2, -2)),
        };
        using var lower = Fan(band, a * step, b * step);
        using var upper = band.Crop(lower.Window);
        Arithmetic.Subtract(upper.Span, lower.Span, upper.Span);
        foreach (var part in Directions(lower, step, parts / 2, first, span / 2)
            .Concat(Directions(upper, step, parts / 2, first + span / 2, span / 2)))
        {
            yield return part;
        }
    }

    /// <summary>
    /// The half-band polynomial, by Horner's rule, of the stencil whose response is (cos a·w - cos b·w) / 2.
    /// </summary>
    private static Plane<float> Fan(Plane<float> band, Size a, Size b)
    {
        var result = new Plane<float>(band.Window, 0);
        Arithmetic.AddScaled(result.Span, band.Span, HalfBand[0], result.Span);
        int reach = new[] { a.Width, a.Height, b.Width, b.Height }.Max(Math.Abs);
        for (int power = 2 * HalfBand.Length - 2; power >= 0; power--)
        {
            using var source = result;
            var inner = Rectangle.Inflate(source.Window, -reach, -reach);
            result = new Plane<float>(inner);
            float term = power == 0 ? 0.5f : power % 2 == 1 ? HalfBand[^(power / 2 + 1)] : 0;
            for (int y = inner.Top; y < inner.Bottom; y++)
            {
                Span<float> Shifted(Size by) => source.Row(y + by.Height, inner with { X = inner.X + by.Width });
                var row = result.Row(y);
                Pixelwise.Map(new Taps(0.25f, term), Shifted(a), Shifted(a * -1), band.Row(y, inner), row);
                Pixelwise.Map(new Taps(-0.25f, 1), Shifted(b), Shifted(b * -1), row, row);
            }
        }

        return result;
    }

    private readonly struct Taps(float pair, float third) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => (a + b) * pair + c * third;
    }
}
