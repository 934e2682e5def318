using System.Collections;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The bands of one window, which it owns. A nodata pixel is NaN in all of them.</summary>
public sealed class BandStack(IEnumerable<Plane<float>> bands) : IReadOnlyList<Plane<float>>, IDisposable
{
    private readonly Plane<float>[] bands = [.. bands];

    public Rectangle Window => bands[0].Window;

    public int Count => bands.Length;

    public Plane<float> this[int index] => bands[index];

    /// <summary>The later bands less the earlier ones.</summary>
    public static BandStack Difference(BandStack before, BandStack after) =>
        new(before.Zip(after, Arithmetic.Difference));

    /// <summary>The mean of the bands, over all of the stack or a part of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Mean(Rectangle? part = null)
    {
        var mean = new Plane<float>(part ?? Window);
        var window = mean.Window;
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = mean.Row(y);
            for (int band = 1; band < bands.Length; band++)
            {
                Arithmetic.AddScaled(band == 1 ? bands[0].Row(y, window) : row, bands[band].Row(y, window), 1, row);
            }

            if (bands.Length == 1)
            {
                bands[0].Row(y, window).CopyTo(row);
            }

            Arithmetic.Divide(row, bands.Length);
        }

        return mean;
    }

    /// <summary>The Euclidean length of each pixel's vector of bands.</summary>
    public Plane<float> Length()
    {
        var length = new Plane<float>(Window, 0);
        Array.ForEach(bands, band => Arithmetic.AddSquares(length.Span, band.Span));
        Arithmetic.Root(length.Span);
        return length;
    }

    public IEnumerator<Plane<float>> GetEnumerator() => bands.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public void Dispose() => Array.ForEach(bands, band => band.Dispose());
}
