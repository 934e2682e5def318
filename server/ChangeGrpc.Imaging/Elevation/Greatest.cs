using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The greatest of three values, none of which is NaN.</summary>
internal readonly struct Greatest : IPixelOperator
{
    /// <summary>
    /// The greatest of each pixel and its eight neighbours, on a plane a pixel smaller on every side.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> Around(Plane<float> plane)
    {
        var result = new Plane<float>(Rectangle.Inflate(plane.Window, -1, -1));
        float[] most = new float[plane.Width];
        for (int y = result.Window.Top; y < result.Window.Bottom; y++)
        {
            Pixelwise.Map(default(Greatest), plane.Row(y - 1), plane.Row(y), plane.Row(y + 1), most);
            Pixelwise.Map(default(Greatest), most, most.AsSpan(1), most.AsSpan(2), result.Row(y));
        }

        return result;
    }

    public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
        Vector.MaxNative(a, Vector.MaxNative(b, c));
}
