using System.Numerics;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The 3 x 3 binomial filter. A nodata neighbour counts as the pixel itself; nodata stays nodata.</summary>
public static class Smoothing
{
    /// <summary>The smoothed plane, which is one pixel smaller on every side.</summary>
    public static Plane<float> Binomial(Plane<float> plane)
    {
        var inner = Rectangle.Inflate(plane.Window, -1, -1);
        using var across = new Plane<float>(Rectangle.Inflate(plane.Window, -1, 0));
        for (int y = plane.Window.Top; y < plane.Window.Bottom; y++)
        {
            var row = plane.Row(y);
            Pixelwise.Map(default(Weights), row, row[1..], row[2..], across.Row(y));
        }

        var smooth = new Plane<float>(inner);
        var rows = across.Span;
        Pixelwise.Map(default(Weights), rows, rows[inner.Width..], rows[(2 * inner.Width)..], smooth.Span);
        return smooth;
    }

    private readonly struct Weights : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var sides = Vector.ConditionalSelect(
                Vector.IsNaN(a), b, a) + Vector.ConditionalSelect(Vector.IsNaN(c), b, c);
            return sides * 0.25f + b * 0.5f;
        }
    }
}
