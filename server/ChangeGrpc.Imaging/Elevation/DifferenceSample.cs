using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Counts and draws the valid pixels of a survey's planes.</summary>
public static class DifferenceSample
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int CountValid(Plane<float> plane)
    {
        var values = plane.Span;

        // A lane that is true is minus one.
        var lost = Vector.AsVectorInt32(
            Vector.IsNaN(Pixelwise.LoadPart(values[^(values.Length % Vector<float>.Count)..])));
        foreach (var vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            lost += Vector.AsVectorInt32(Vector.IsNaN(vector));
        }

        return values.Length + Vector.Sum(lost);
    }

    /// <summary>About so many of the valid values, from all over the planes.</summary>
    internal static float[] Thinned(IReadOnlyList<Plane<float>> planes, int wanted) =>
        Every(Step(planes.Sum(plane => (double)CountValid(plane)), wanted), planes);

    /// <summary>It is odd, so as not to fall on the same columns of a block in every row.</summary>
    internal static int Step(double pixels, int wanted) => (int)(pixels / wanted) | 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static float[] Every(int step, IReadOnlyList<Plane<float>> planes)
    {
        List<float> values = [];
        foreach (var plane in planes)
        {
            var all = plane.Span;
            for (int at = 0; at < all.Length; at += step)
            {
                if (!float.IsNaN(all[at]))
                {
                    values.Add(all[at]);
                }
            }
        }

        return [.. values];
    }
}
