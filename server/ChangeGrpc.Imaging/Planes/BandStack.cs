using System.Collections;
using System.Numerics.Tensors;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The bands of one window, which it owns. A nodata pixel is NaN in all of them.</summary>
public sealed class BandStack(IEnumerable<Plane<float>> bands) : IReadOnlyList<Plane<float>>, IDisposable
{
    private readonly Plane<float>[] bands = [.. bands];

    public Rectangle Window => bands[0].Window;

    public int Count => bands.Length;

    public Plane<float> this[int index] => bands[index];

    /// <summary>The mean of the bands.</summary>
    public Plane<float> Mean()
    {
        var mean = bands[0].Crop(Window);
        foreach (var band in bands.Skip(1))
        {
            TensorPrimitives.Add(mean.Span, band.Span, mean.Span);
        }

        TensorPrimitives.Divide(mean.Span, Count, mean.Span);
        return mean;
    }

    public IEnumerator<Plane<float>> GetEnumerator() => bands.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public void Dispose() => Array.ForEach(bands, band => band.Dispose());
}
