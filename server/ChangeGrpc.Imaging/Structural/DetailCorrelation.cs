using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>The local moments of two dates' fine detail: what is left of an image once it is smoothed.</summary>
/// <remarks>
/// <code>
/// decorrelation = 1 + floor - (E[pq] + faint) / √((E[p²] + faint) (E[q²] + faint))
/// </code>
/// Here p and q are the dates' detail, and E is a weighted mean over 7 × 7 px.
/// A field that greens keeps its furrows and its edges. One that is built on does not.
/// </remarks>
internal sealed class DetailCorrelation : IDisposable
{
    public const int Octaves = 2;

    private readonly BandStack moments;

    public DetailCorrelation(Plane<float> before, Plane<float> after)
    {
        using Plane<float> earlier = Detail(before), later = Detail(after);
        moments = new BandStack([Moment(earlier, earlier), Moment(later, later), Moment(earlier, later)]);
    }

    /// <summary>The sum of both dates' variances, 4 pixels smaller all round than the dates.</summary>
    public Plane<float> Energy()
    {
        var energy = new Plane<float>(moments.Window);
        Arithmetic.AddScaled(moments[0].Span, moments[1].Span, 1, energy.Span);
        return energy;
    }

    /// <summary>
    /// About 0 where the detail is the same and 1 where it is unrelated; 7 pixels smaller all round.
    /// </summary>
    /// <param name="faint">The variance below which detail is taken to agree.</param>
    /// <param name="floor">What the same detail gives.</param>
    public Plane<float> Decorrelation(float faint, float floor)
    {
        using var raw = new Plane<float>(moments.Window);
        Pixelwise.Map(new Unlikeness(faint, floor), moments[0].Span, moments[1].Span, moments[2].Span, raw.Span);
        return Smoothing.Tent(raw, Octaves);
    }

    public void Dispose() => moments.Dispose();

    private static Plane<float> Detail(Plane<float> image)
    {
        var detail = Smoothing.Binomial(image);
        for (int y = detail.Window.Top; y < detail.Window.Bottom; y++)
        {
            Arithmetic.Subtract(image.Row(y, detail.Window), detail.Row(y), detail.Row(y));
        }

        return detail;
    }

    private static Plane<float> Moment(Plane<float> one, Plane<float> other)
    {
        using var product = new Plane<float>(one.Window);
        Arithmetic.Multiply(one.Span, other.Span, product.Span);
        return Smoothing.Tent(product, Octaves);
    }

    private readonly struct Unlikeness(float faint, float floor) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var least = Vector.Create(faint);
            return Vector.Create(1 + floor) - (c + least) / Vector.SquareRoot((a + least) * (b + least));
        }
    }
}
