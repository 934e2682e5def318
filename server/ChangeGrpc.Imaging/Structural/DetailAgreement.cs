using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>How well the detail of two dates correlates, at one scale.</summary>
/// <remarks>Detail is the difference of two tent filters, two octaves apart.</remarks>
/// <param name="Fine">The octaves of the narrower filter.</param>
/// <param name="Window">The octaves of the filter under which the correlation is taken.</param>
public sealed record DetailAgreement(int Fine, int Window)
{
    public int Halo => (4 << Fine) + (1 << Window) - 2;

    /// <summary>The median correlation over that half of a sample which has the most detail at both dates.</summary>
    /// <remarks>Water and other flat ground has only noise for detail, which says nothing of the pair.</remarks>
    /// <param name="sample">Of the planes of <see cref="Measure"/>.</param>
    /// <returns>1 if a date has no detail at all.</returns>
    public static double OfScene(float[][] sample)
    {
        var (correlation, earlier, later) = (sample[0], sample[1], sample[2]);
        (float one, float other) = (earlier.Average(), later.Average());
        if (Math.Min(one, other) <= 1e-9f * Math.Max(one, other))
        {
            return 1;
        }

        float[] detail = [.. earlier.Zip(later, (first, second) => Math.Min(first / one, second / other))];
        float usual = new Quantiles(detail).Median;
        return new Quantiles([.. correlation.Where((_, pixel) => detail[pixel] >= usual)]).Median;
    }

    /// <summary>The correlation, and the variance of each date's detail.</summary>
    public BandStack Measure(Plane<float> earlier, Plane<float> later, Rectangle window)
    {
        using Plane<float> one = Detail(earlier), other = Detail(later);
        Plane<float> Mean(Plane<float> first, Plane<float> second)
        {
            using var product = new Plane<float>(first.Window);
            Arithmetic.Multiply(first.Span, second.Span, product.Span);
            return Smoothing.Tent(product, Window, window);
        }

        var (both, before, after) = (Mean(one, other), Mean(one, one), Mean(other, other));
        Pixelwise.Map(default(Correlation), both.Span, before.Span, after.Span, both.Span);
        return new BandStack([both, before, after]);
    }

    private Plane<float> Detail(Plane<float> image)
    {
        var coarse = Smoothing.Tent(image, Fine + 2);
        using var fine = Smoothing.Tent(image, Fine, coarse.Window);
        Arithmetic.Subtract(fine.Span, coarse.Span, coarse.Span);
        return coarse;
    }

    private readonly struct Correlation : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            a / (Vector.SquareRoot(b) * Vector.SquareRoot(c) + Vector.Create(1e-30f));
    }
}
