using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Counts and draws the valid pixels of a survey's planes.</summary>
public static class DifferenceSample
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int CountValid(Plane<float> plane)
    {
        int count = 0;
        foreach (float value in plane.Span)
        {
            count += float.IsNaN(value) ? 0 : 1;
        }

        return count;
    }

    /// <summary>About so many of the valid values at most, from all over the planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Thinned(IReadOnlyList<Plane<float>> planes, int most)
    {
        // An odd step does not fall on the same columns of a block in every row.
        int step = (int)(planes.Sum(plane => (long)CountValid(plane)) / most) | 1;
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
