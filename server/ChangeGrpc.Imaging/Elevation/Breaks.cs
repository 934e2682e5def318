using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>
/// The error at a wall or a crest that both dates have, which depends on where their pixels fall on it.
/// </summary>
internal static class Breaks
{
    /// <summary>A deviation, as a share of the second difference. Interpolation can miss by half of that.</summary>
    private const float ErrorPerBend = 0.15f;

    /// <summary>The least deviation of each pixel's difference.</summary>
    /// <param name="before">Like the later date, reaches <see cref="Slopes.Halo"/> beyond the window.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Errors(Plane<float> before, Plane<float> after, Rectangle window)
    {
        var wider = Rectangle.Inflate(window, 1, 1);
        using var shared = new Plane<float>(wider);
        using var lines = new Plane<float>(new Rectangle(0, 0, wider.Width, 4));
        for (int y = wider.Top; y < wider.Bottom; y++)
        {
            Bends(before, y, wider, lines.Row(0), lines.Row(1));
            Bends(after, y, wider, lines.Row(2), lines.Row(3));
            Pixelwise.Map(default(Greatest), lines.Row(0), lines.Row(1), lines.Row(0));
            Pixelwise.Map(default(Shared), lines.Row(0), lines.Row(2), lines.Row(3), shared.Row(y));
        }

        return Greatest.Around(shared);
    }

    private static void Bends(Plane<float> surface, int y, Rectangle within, Span<float> across, Span<float> down)
    {
        var row = surface.Row(y, Rectangle.Inflate(within, 1, 0));
        Pixelwise.Map(default(Bend), row, row[1..], row[2..], across);
        Pixelwise.Map(default(Bend), surface.Row(y - 1, within), row[1..], surface.Row(y + 1, within), down);
    }

    private readonly struct Bend : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var bend = Vector.Abs(a - b + (c - b));
            return Vector.AndNot(bend, Vector.IsNaN(bend));
        }
    }

    /// <summary>
    /// The lesser of the dates' bends. Moving the later date may have spread its own over two pixels.
    /// </summary>
    private readonly struct Shared : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MinNative(a, 2 * Vector.MaxNative(b, c)) * ErrorPerBend;
    }
}
