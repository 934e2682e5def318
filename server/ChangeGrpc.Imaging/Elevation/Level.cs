using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>An offset and a tilt: a plane of heights over a scene.</summary>
/// <param name="Origin">Its height at the scene's first pixel.</param>
public readonly record struct Level(double Origin, double PerColumn = 0, double PerRow = 0)
{
    public bool IsTilted => PerColumn != 0 || PerRow != 0;

    public double At(double x, double y) => Origin + PerColumn * x + PerRow * y;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeFrom(Plane<float> heights)
    {
        var window = heights.Window;
        float[] along = new float[window.Width];
        for (int x = 0; x < along.Length; x++)
        {
            along[x] = (float)(PerColumn * (window.X + x));
        }

        for (int y = window.Top; y < window.Bottom; y++)
        {
            Pixelwise.Map(new Lowering((float)At(0, y)), heights.Row(y), along, heights.Row(y));
        }
    }

    private readonly struct Lowering(float amount) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            a - Vector.Create(amount) - b;
    }
}
