using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Moves a surface by a fraction of a pixel.</summary>
/// <remarks>
/// The interpolation is cubic where the surface bends evenly and linear at a break, so that a wall gets no false ditch
/// beside it. A pixel is nodata only if the one nearest to its source is: voids move, and do not grow.
/// </remarks>
public static class SurfaceShift
{
    private const int Reach = 2;

    /// <summary>What <see cref="Undo"/> reads for a window.</summary>
    public static Rectangle Source(Rectangle window, Vector2 shift)
    {
        window.Offset(Nearest(shift));
        return Rectangle.Inflate(window, Reach, Reach);
    }

    public static Point Nearest(Vector2 shift) => new((int)MathF.Round(shift.X), (int)MathF.Round(shift.Y));

    /// <summary>For each pixel of a window, the height that the surface has a shift further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Undo(Plane<float> surface, Vector2 shift, Rectangle window)
    {
        var whole = Nearest(shift);
        var (across, down) = (shift.X - whole.X, shift.Y - whole.Y);
        using var rows = new Plane<float>(Rectangle.Inflate(window, 0, Reach));
        var source = Source(window, shift);
        for (int y = rows.Window.Top, step = across < 0 ? -1 : 1; y < rows.Window.Bottom; y++)
        {
            var row = surface.Row(y + whole.Y, source);
            Blend(
                row[(Reach - step)..], row[Reach..], row[(Reach + step)..], row[(Reach + 2 * step)..], across,
                rows.Row(y));
        }

        var moved = new Plane<float>(window);
        for (int y = window.Top, step = down < 0 ? -1 : 1; y < window.Bottom; y++)
        {
            Blend(rows.Row(y - step), rows.Row(y), rows.Row(y + step), rows.Row(y + 2 * step), down, moved.Row(y));
        }

        return moved;
    }

    /// <summary>
    /// The spline of Catmull and Rom, as a line and a bend that is held to twice the lesser curvature.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blend(
        ReadOnlySpan<float> behind,
        ReadOnlySpan<float> nearest,
        ReadOnlySpan<float> next,
        ReadOnlySpan<float> beyond,
        float fraction,
        Span<float> result)
    {
        float share = Math.Abs(fraction);
        for (int x = 0; x < result.Length; x += Vector<float>.Count)
        {
            var (own, ahead) = (Pixelwise.LoadPart(nearest[x..]), Pixelwise.LoadPart(next[x..]));
            var (last, rise) = (own - Pixelwise.LoadPart(behind[x..]), ahead - own);
            var (near, far) = (rise - last, Pixelwise.LoadPart(beyond[x..]) - ahead - rise);
            (near, far) = (
                Vector.ConditionalSelect(Vector.IsNaN(near), far, near),
                Vector.ConditionalSelect(Vector.IsNaN(far), near, far));
            var limit = 2 * Vector.MinNative(Vector.Abs(near), Vector.Abs(far));
            var bend = Vector.ClampNative(near * (1 - share) + far * share, -limit, limit)
                & Vector.As<int, float>(Vector.GreaterThan(near * far, Vector<float>.Zero));
            rise = Vector.ConditionalSelect(Vector.IsNaN(rise), Vector.AndNot(last, Vector.IsNaN(last)), rise);
            Pixelwise.StorePart(own + (rise * share - bend * (share * (1 - share) / 2)), result[x..]);
        }
    }
}
