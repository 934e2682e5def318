using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Lowered and raised regions that spread from seeds, a bounded number of pixels in each round.</summary>
/// <remarks>The bound makes a pixel's code the same in any tile that has a halo.</remarks>
internal sealed class SeededGrowth(Rectangle window, int steps)
{
    /// <summary>The pixels at which the last round ran out of steps. The next goes on from them.</summary>
    private List<int> front = [];

    /// <summary>The caller's to dispose.</summary>
    public Plane<byte> Codes { get; } = new(window, HeightDetection.Same);

    public bool HasAny { get; private set; }

    /// <summary>The places of a pixel's four neighbours in a plane; its own for those that are outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Neighbours(int at, int width, int length, Span<int> places)
    {
        int x = at % width;
        places[0] = x > 0 ? at - 1 : at;
        places[1] = x < width - 1 ? at + 1 : at;
        places[2] = at >= width ? at - width : at;
        places[3] = at < length - width ? at + width : at;
    }

    /// <param name="scores">Signed, and NaN where no region may spread or one is already.</param>
    /// <param name="start">The score of a seed.</param>
    /// <param name="beside">The same next to an earlier region of its sign.</param>
    /// <param name="least">The score over which a region spreads.</param>
    /// <param name="left">Is made NaN at each pixel that is taken.</param>
    /// <returns>Whether any was.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Spread(ReadOnlySpan<float> scores, float start, float beside, float least, Span<float> left)
    {
        var codes = Codes.Span;
        int width = Codes.Width;
        Span<int> around = stackalloc int[4];
        List<int> next = [];
        for (int at = Next(scores, 0, beside); at < scores.Length; at = Next(scores, at + 1, beside))
        {
            Neighbours(at, width, codes.Length, around);
            byte code = CodeOf(scores[at]);
            if (Math.Abs(scores[at]) > start || codes[around[0]] == code || codes[around[1]] == code
                || codes[around[2]] == code || codes[around[3]] == code)
            {
                next.Add(at);
            }
        }

        foreach (int at in next)
        {
            (codes[at], left[at]) = (CodeOf(scores[at]), float.NaN);
        }

        HasAny |= next.Count > 0;
        front.AddRange(next);
        bool spreads = front.Count > 0;
        for (int step = 0; step < steps; step++)
        {
            next.Clear();
            foreach (int from in front)
            {
                Neighbours(from, width, codes.Length, around);
                foreach (int at in around)
                {
                    if (codes[at] == HeightDetection.Same && Math.Abs(scores[at]) > least
                        && CodeOf(scores[at]) == codes[from])
                    {
                        (codes[at], left[at]) = (codes[from], float.NaN);
                        next.Add(at);
                    }
                }
            }

            (front, next) = (next, front);
        }

        return spreads;
    }

    /// <summary>The first place from one on whose score is beyond a limit; the length if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Next(ReadOnlySpan<float> scores, int at, float limit)
    {
        while (at + Vector<float>.Count <= scores.Length
            && !Vector.GreaterThanAny(Vector.Abs(new Vector<float>(scores[at..])), Vector.Create(limit)))
        {
            at += Vector<float>.Count;
        }

        while (at < scores.Length && !(Math.Abs(scores[at]) > limit))
        {
            at++;
        }

        return at;
    }

    private static byte CodeOf(float score) => score < 0 ? HeightDetection.Lowered : HeightDetection.Raised;
}
