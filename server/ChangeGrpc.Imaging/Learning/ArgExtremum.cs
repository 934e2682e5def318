using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>For each pixel, the index of the plane that is lowest or highest there, such as its class.</summary>
/// <remarks>The first of equals is taken. Each plane is used up and disposed before the next is asked for.</remarks>
public static class ArgExtremum
{
    public static Plane<float> ArgMin(IEnumerable<Plane<float>> planes, Rectangle window) => Find(planes, window, -1);

    public static Plane<float> ArgMax(IEnumerable<Plane<float>> planes, Rectangle window) => Find(planes, window, 1);

    private static Plane<float> Find(IEnumerable<Plane<float>> planes, Rectangle window, int sign)
    {
        var indices = new Plane<float>(window, 0);
        using var best = new Plane<float>(window, float.NegativeInfinity);
        foreach (var (index, plane) in planes.Index())
        {
            using (plane)
            {
                Arithmetic.Divide(plane.Span, sign);
                Pixelwise.Map(new Taking(index), plane.Span, best.Span, indices.Span, indices.Span);
                Pixelwise.Map(default(Higher), plane.Span, best.Span, best.Span);
            }
        }

        return indices;
    }

    private readonly struct Taking(float index) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ConditionalSelect(Vector.GreaterThan(a, b), Vector.Create(index), c);
    }

    private readonly struct Higher : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MaxNative(a, b);
    }
}
