using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>Dilation of marks that are 0 or 1.</summary>
public static class MaskGrowth
{
    /// <summary>A window of the marks, with a rim around them. Nodata is not marked.</summary>
    /// <param name="marks">Reaches the radius beyond the window, and is overwritten.</param>
    public static Plane<float> ByDisc(Plane<float> marks, int radius, Rectangle window)
    {
        Arithmetic.Fill(marks.Span, 0, marks.Span);
        if (!marks.Span.ContainsAnyExcept(0f))
        {
            return new Plane<float>(window, 0);
        }

        TensorPrimitives.Subtract(1, marks.Span, marks.Span);
        using var clear = Erosion.ByDisc(marks, radius);
        var grown = clear.Crop(window);
        TensorPrimitives.Subtract(1, grown.Span, grown.Span);
        return grown;
    }
}
