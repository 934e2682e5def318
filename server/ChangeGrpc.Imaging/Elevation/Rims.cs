using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Gives a region that thins out the rim which lies under the level of detection.</summary>
/// <remarks>
/// The rim is half as wide again as the strip in which the change fell from twice that level to the level itself, so a
/// wall gets none. Its own heights have no say, and so add no bias to the volume.
/// </remarks>
internal static class Rims
{
    public const int Halo = WidestStrip + WidestRim + 1;

    private const int WidestStrip = 8;
    private const int WidestRim = WidestStrip * 3 / 2;

    /// <param name="scores">Smoothed, and NaN at nodata.</param>
    /// <param name="strong">The score that is twice the level of detection.</param>
    public static void Add(Plane<byte> codes, Plane<float> scores, float strong)
    {
        using var found = codes.Crop(codes.Window);
        foreach (byte code in (byte[])[HeightDetection.Lowered, HeightDetection.Raised])
        {
            Widen(codes, found, scores.Span, code, Edges(found, scores.Span, code, strong));
        }
    }

    /// <summary>The pixels on the edges of the regions, by the width of their rim.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int>[] Edges(Plane<byte> found, ReadOnlySpan<float> scores, byte code, float strong)
    {
        List<int>[] edges = [.. Enumerable.Range(0, WidestRim + 1).Select(_ => new List<int>())];
        using var seen = new Plane<byte>(found.Window, 0);
        var codes = found.Span;
        var isSeen = seen.Span;
        Span<int> around = stackalloc int[4];
        List<int> front = [], next = [];
        for (int at = 0; at < codes.Length; at++)
        {
            if (codes[at] == code && (code == HeightDetection.Lowered ? -scores[at] : scores[at]) > strong)
            {
                isSeen[at] = 1;
                front.Add(at);
            }
        }

        for (int strip = 0; strip <= WidestStrip; strip++)
        {
            foreach (int from in front)
            {
                SeededGrowth.Neighbours(from, found.Width, codes.Length, around);
                foreach (int at in around)
                {
                    if (codes[at] == HeightDetection.Same)
                    {
                        edges[strip * 3 / 2].Add(from);
                    }
                    else if (codes[at] == code && isSeen[at] == 0)
                    {
                        isSeen[at] = 1;
                        next.Add(at);
                    }
                }
            }

            (front, next) = (next, front);
            next.Clear();
        }

        return edges;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(
        Plane<byte> result, Plane<byte> found, ReadOnlySpan<float> scores, byte code, List<int>[] edges)
    {
        using var reached = found.Crop(found.Window);
        var taken = reached.Span;
        var codes = result.Span;
        Span<int> around = stackalloc int[4];
        for (int left = WidestRim; left > 0; left--)
        {
            foreach (int from in edges[left])
            {
                SeededGrowth.Neighbours(from, found.Width, codes.Length, around);
                foreach (int at in around)
                {
                    if (taken[at] == HeightDetection.Same && !float.IsNaN(scores[at]))
                    {
                        taken[at] = code;
                        codes[at] = codes[at] == HeightDetection.Same ? code : codes[at];
                        edges[left - 1].Add(at);
                    }
                }
            }
        }
    }
}
