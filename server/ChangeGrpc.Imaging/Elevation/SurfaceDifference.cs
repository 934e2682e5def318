using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The later heights less the earlier once they are aligned, with the slope of each pixel.</summary>
/// <param name="LeastErrors">What walls and crests make of each pixel's deviation, whatever its slope.</param>
public sealed record SurfaceDifference(Plane<float> Heights, Plane<byte> Slope, Plane<float> LeastErrors) : IDisposable
{
    /// <summary>The part of the earlier date that a window needs.</summary>
    public static Rectangle Earlier(Rectangle window) => Rectangle.Inflate(window, Slopes.Halo, Slopes.Halo);

    /// <summary>The same of the later.</summary>
    public static Rectangle Later(Rectangle window, Vector2 shift) => SurfaceShift.Source(Earlier(window), shift);

    /// <remarks>Where both dates are exactly zero they show the sea, which no level is taken off.</remarks>
    public static SurfaceDifference Of(
        Plane<float> before, Plane<float> after, Vector2 shift, Level level, PixelSpacing spacing, Rectangle window)
    {
        using var moved = SurfaceShift.Undo(after, shift, Earlier(window));
        var heights = new Plane<float>(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Arithmetic.Subtract(moved.Row(y, window), before.Row(y, window), heights.Row(y));
        }

        level.TakeFrom(heights);
        var nearest = SurfaceShift.Nearest(shift);
        var source = window with { X = window.X + nearest.X };
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = heights.Row(y);
            Pixelwise.Map(default(Sea), before.Row(y, window), after.Row(y + nearest.Y, source), row, row);
        }

        return new(heights, Slopes.Of(before, moved, spacing, window), Breaks.Errors(before, moved, window));
    }

    public void Dispose()
    {
        Heights.Dispose();
        Slope.Dispose();
        LeastErrors.Dispose();
    }

    private readonly struct Sea : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.AndNot(c, Vector.IsZero(a) & Vector.IsZero(b));
    }
}
