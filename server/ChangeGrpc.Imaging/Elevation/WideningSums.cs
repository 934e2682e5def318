using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// The weighted sum of the valid values around each pixel, and the share of the weight that they have, by a tent
/// filter that is widened a scale at a time.
/// </summary>
internal sealed class WideningSums : IDisposable
{
    private readonly Rectangle window;
    private Plane<float> sums;
    private Plane<float> cover;
    private int scale;

    /// <param name="widest">The last scale that will be asked for.</param>
    public WideningSums(Plane<float> values, int widest)
    {
        window = values.Window;
        sums = Padding.Around(values, Padding.Reach(widest), float.NaN);
        cover = new Plane<float>(sums.Window);
        Arithmetic.Validity(sums.Span, cover.Span);
        Arithmetic.Fill(sums.Span, 0, sums.Span);
    }

    /// <summary>
    /// A function of each pixel's sum, its cover and its value in a third plane. Scales must not fall.
    /// </summary>
    public Plane<float> Map<TOperator>(int atScale, TOperator function, Plane<float> third)
        where TOperator : struct, IPixelOperator
    {
        for (; scale < atScale; scale++)
        {
            using Plane<float> finer = sums, finerCover = cover;
            (sums, cover) = (Smoothing.Binomial(finer, 1 << scale), Smoothing.Binomial(finerCover, 1 << scale));
        }

        var result = new Plane<float>(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Pixelwise.Map(function, sums.Row(y, window), cover.Row(y, window), third.Row(y), result.Row(y));
        }

        return result;
    }

    public void Dispose()
    {
        sums.Dispose();
        cover.Dispose();
    }
}
