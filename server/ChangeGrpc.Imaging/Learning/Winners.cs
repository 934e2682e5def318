using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

public static class Winners
{
    /// <summary>
    /// For each pixel, the place of the plane that is lowest or highest there. The planes are disposed.
    /// </summary>
    public static Plane<float> Among(IEnumerable<Plane<float>> planes, Rectangle window, bool lowest)
    {
        var winners = new Plane<float>(window, 0);
        using var best = new Plane<float>(window, float.NegativeInfinity);
        foreach (var (place, plane) in planes.Index())
        {
            using (plane)
            {
                Arithmetic.Divide(plane.Span, lowest ? -1 : 1);
                Pixelwise.Map(new Taking(place), plane.Span, best.Span, winners.Span, winners.Span);
                Pixelwise.Map(default(Higher), plane.Span, best.Span, best.Span);
            }
        }

        return winners;
    }

    private readonly struct Taking(float place) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ConditionalSelect(Vector.GreaterThan(a, b), Vector.Create(place), c);
    }

    private readonly struct Higher : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MaxNative(a, b);
    }
}
