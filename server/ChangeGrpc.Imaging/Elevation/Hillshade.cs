using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>A surface lit from the top left.</summary>
public static class Hillshade
{
    private static readonly Vector3 Sun = Vector3.Normalize(new(-1, -1, MathF.Sqrt(2)));

    /// <summary>The light on each pixel from 0 to 1, of which level ground has 0.71. Nodata stays nodata.</summary>
    /// <param name="sides">Of a pixel, in the unit of the heights.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Of(Plane<float> surface, Vector2 sides)
    {
        using var padded = Padding.Around(surface, 1, float.NaN);
        var light = new Plane<float>(surface.Window);
        float[] down = new float[light.Width];
        for (int y = light.Window.Top; y < light.Window.Bottom; y++)
        {
            var row = light.Row(y);
            Slopes.Gradient(padded, y, light.Window, sides, row, down);
            Pixelwise.Map(new Lighting(Sun), row, down, row);
        }

        Nodata.Copy(surface, light);
        return light;
    }

    private readonly struct Lighting(Vector3 sun) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MaxNative(
            (Vector.Create(sun.Z) - a * sun.X - b * sun.Y) / Vector.SquareRoot(a * a + b * b + Vector<float>.One),
            Vector<float>.Zero);
    }
}
