using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>Discounts the slivers of change that an edge leaves when it moves, as shadows do with the sun.</summary>
/// <remarks>
/// <code>
/// novel     = how far either date's brightness lies outside the other date's range within the reach
/// intensity = max(opening of intensity, intensity × (novel + faint) / (|step in brightness| + faint))
/// </code>
/// Ranges and the opening are over squares of 2 reach + 1 pixels. So change that is as wide as that always stays. A
/// new road stays too, as nothing as bright lay beside it before, and so does a new colour of the same brightness.
/// </remarks>
/// <param name="Reach">In pixels.</param>
/// <param name="Faint">The step in brightness that unchanged ground has.</param>
public sealed record MovedEdges(int Reach, float Faint)
{
    /// <summary>How far beyond a window the intensity and the dates must be given.</summary>
    public int Halo => 2 * Reach;

    /// <param name="earlier">
    /// The date's brightness, over at least the halo, and over the same window as the later one's.
    /// </param>
    public Plane<float> Discount(Plane<float> intensity, Plane<float> earlier, Plane<float> later, Rectangle window)
    {
        var result = new Plane<float>(window);
        using var eroded = Extreme<Least>(intensity, float.PositiveInfinity);
        Nodata.Copy(intensity, eroded);
        using var opened = Extreme<Greatest>(eroded, float.NegativeInfinity);
        using Plane<float> appeared = Outside(later, earlier), vanished = Outside(earlier, later);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = result.Row(y);
            Arithmetic.Subtract(later.Row(y, window), earlier.Row(y, window), row);
            Pixelwise.Map(new NovelShare(Faint), appeared.Row(y, window), vanished.Row(y, window), row, row);
            Pixelwise.Map(default(Discounted), intensity.Row(y, window), row, opened.Row(y, window), row);
        }

        return result;
    }

    private Plane<float> Outside(Plane<float> date, Plane<float> other)
    {
        var low = Extreme<Least>(other, float.PositiveInfinity);
        using var high = Extreme<Greatest>(other, float.NegativeInfinity);
        Pixelwise.Map(default(Excess), date.Span, low.Span, high.Span, low.Span);
        return low;
    }

    /// <summary>Over the square around each pixel. Within the reach of the plane's sides it means nothing.</summary>
    private Plane<float> Extreme<TOperator>(Plane<float> plane, float nodata)
        where TOperator : struct, IPixelOperator
    {
        // The plane is taken as one long row, in which each value comes to stand for the square that starts there.
        using var squares = new Plane<float>(plane.Window);
        var values = squares.Span;
        Arithmetic.Fill(plane.Span, nodata, values);
        var centred = new Plane<float>(plane.Window);
        int middle = Reach * (plane.Width + 1);
        centred.Span[..middle].Clear();
        centred.Span[^middle..].Clear();
        for (int round = 1; round <= Reach; round++)
        {
            Pixelwise.Map(default(TOperator), values, values[1..], values[2..], values[..^2]);
            values = values[..^2];
            var below = round < Reach ? values[..^(2 * plane.Width)] : centred.Span[middle..^middle];
            Pixelwise.Map(default(TOperator), values, values[plane.Width..], values[(2 * plane.Width)..], below);
            values = below;
        }

        return centred;
    }

    private readonly struct Least : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MinNative(a, Vector.MinNative(b, c));
    }

    private readonly struct Greatest : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MaxNative(a, Vector.MaxNative(b, c));
    }

    /// <summary>Of a value and a range; negative inside it.</summary>
    private readonly struct Excess : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MaxNative(b - a, a - c);
    }

    /// <summary>Of each date's excess and the step.</summary>
    private readonly struct NovelShare(float faint) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (Vector.MaxNative(Vector.MaxNative(a, b), Vector<float>.Zero) + Vector.Create(faint))
            / (Vector.Abs(c) + Vector.Create(faint));
    }

    /// <summary>Of the intensity, its novel share and its opening. This maximum passes nodata on.</summary>
    private readonly struct Discounted : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.Max(a * b, c);
    }
}
