using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    /// <param name="after">Is overwritten.</param>
    public static SurfaceDifference Of(
        Plane<float> before, Plane<float> after, Vector2 shift, Level level, PixelSpacing spacing, Rectangle window)
    {
        RaiseSea(before, after, SurfaceShift.Nearest(shift), level, Earlier(window));
        using var moved = SurfaceShift.Undo(after, shift, Earlier(window));
        var heights = new Plane<float>(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Arithmetic.Subtract(moved.Row(y, window), before.Row(y, window), heights.Row(y));
        }

        level.TakeFrom(heights);
        return new(heights, Slopes.Of(before, moved, spacing, window), Breaks.Errors(before, moved, window));
    }

    public void Dispose()
    {
        Heights.Dispose();
        Slope.Dispose();
        LeastErrors.Dispose();
    }

    /// <summary>
    /// The sea is drawn at zero whatever a model's offset is. So a later zero that faces ground near zero is given the
    /// level, which is then taken off it with the land's.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RaiseSea(Plane<float> before, Plane<float> after, Point shift, Level level, Rectangle window)
    {
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var earlier = before.Row(y, window);
            var later = after.Row(y + shift.Y, window with { X = window.X + shift.X });

            // The bits of zero and of minus zero are searched a vector at a time, as floats are not.
            int first = MemoryMarshal.Cast<float, int>(later).IndexOfAny(0, int.MinValue);
            for (int x = first; x >= 0 && x < later.Length; x++)
            {
                if (later[x] == 0 && (float)level.At(window.X + x, y) is var height
                    && Math.Abs(earlier[x]) < Math.Abs(earlier[x] + height))
                {
                    later[x] = height;
                }
            }
        }
    }
}
