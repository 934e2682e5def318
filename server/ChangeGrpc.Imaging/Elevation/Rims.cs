using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Gives regions the ground that error hid: their pinholes, and their rims where they thin out.</summary>
/// <remarks>
/// A rim is wider the wider the faint strip inside the outline is, so a wall gets none. The heights of the added
/// ground have no say in this, and so add no bias to a volume.
/// </remarks>
internal static class Rims
{
    public const int Halo = (1 << HoleScale) + (1 << StripScale) + WidestRim;

    private const int HoleScale = 3, StripScale = 4;
    private const int WidestRim = 10;

    /// <summary>
    /// In deviations of the smoothed change: where it stops being faint, and where it is plainly deep.
    /// </summary>
    private const float Faint = 5.5f, Deep = 2 * Faint;

    /// <summary>A rim's width over that of its strip.</summary>
    private const float Widening = 1.75f;

    /// <summary>The lengths of a step along an axis and of one across, in the same small unit.</summary>
    private const int Straight = 5, Diagonal = 7;

    /// <param name="scores">The smoothed change in its own deviations; NaN at nodata.</param>
    public static void Add(Plane<byte> codes, Plane<float> scores)
    {
        Close(codes, scores);
        using var found = Codes.ToFloats(codes, codes.Window);
        Plane<float> ShareAround(float from, float to)
        {
            using var marks = new Plane<float>(codes.Window);
            Pixelwise.Map(new Between(from, to), scores.Span, found.Span, marks.Span);
            return Padding.Tent(marks, StripScale, 0);
        }

        using var widths = ShareAround(-1, Faint);
        using var deep = ShareAround(Deep, float.PositiveInfinity);
        Pixelwise.Map(default(Width), widths.Span, deep.Span, widths.Span);
        using var cores = codes.Crop(codes.Window);
        Widen(codes, cores, scores.Span, widths.Span, HeightDetection.Lowered);
        Widen(codes, cores, scores.Span, widths.Span, HeightDetection.Raised);
    }

    /// <summary>Takes in the pixels that shallow change mostly surrounds.</summary>
    private static void Close(Plane<byte> codes, Plane<float> scores)
    {
        using var found = Codes.ToFloats(codes, codes.Window);
        using var signs = new Plane<float>(codes.Window);
        Pixelwise.Map(default(Signs), found.Span, scores.Span, signs.Span);
        using var around = Padding.Tent(signs, HoleScale, float.NaN);
        Pixelwise.Map(default(Closing), found.Span, around.Span, scores.Span, found.Span);
        Narrowing.ToBytes(found.Span, codes.Span);
    }

    /// <summary>Spreads one code from its edges, each as far as its width, and the widest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(
        Plane<byte> result, Plane<byte> cores, ReadOnlySpan<float> scores, ReadOnlySpan<float> widths, byte code)
    {
        List<int>[] waiting = [.. Enumerable.Range(0, (WidestRim + 1) * Straight).Select(_ => new List<int>())];
        var found = cores.Span;
        var codes = result.Span;
        Span<int> around = stackalloc int[4];
        for (int at = 0; found[at..].IndexOf(code) is >= 0 and int gap; at++)
        {
            at += gap;
            int left = (int)(Straight * (widths[at] + 0.5f));
            if (left >= Straight)
            {
                SeededGrowth.Neighbours(at, cores.Width, found.Length, around);
                if (found[around[0]] * found[around[1]] * found[around[2]] * found[around[3]] == HeightDetection.Same)
                {
                    waiting[left].Add(at);
                }
            }
        }

        // One more than the most that any path has left on reaching a pixel.
        using var reached = new Plane<byte>(cores.Window, 0);
        var most = reached.Span;
        (int width, int height) = (cores.Width, cores.Height);
        for (int left = waiting.Length - 1; left >= Straight; left--)
        {
            foreach (int from in waiting[left])
            {
                (int row, int column) = Math.DivRem(from, width);
                for (int y = Math.Max(0, row - 1); y <= Math.Min(height - 1, row + 1); y++)
                {
                    for (int x = Math.Max(0, column - 1); x <= Math.Min(width - 1, column + 1); x++)
                    {
                        (int at, int rest) = (y * width + x, left - (x == column || y == row ? Straight : Diagonal));
                        if (rest >= most[at] && found[at] == HeightDetection.Same && !float.IsNaN(scores[at]))
                        {
                            most[at] = (byte)(rest + 1);
                            codes[at] = codes[at] == HeightDetection.Same ? code : codes[at];
                            waiting[rest].Add(at);
                        }
                    }
                }
            }
        }
    }

    /// <summary>-1 for lowered, 1 for raised, 0 for the same, and NaN at nodata.</summary>
    private readonly struct Signs : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            a * (a * 1.5f - Vector.Create(2.5f)) + b * 0;
    }

    private readonly struct Closing : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var isHole = Vector.Equals(a, Vector<float>.Zero) & Vector.GreaterThan(Vector.Abs(b), Vector.Create(0.55f))
                & Vector.LessThan(Vector.Abs(c), Vector.Create(2 * Deep));
            var code = Vector.ConditionalSelect(
                Vector.LessThan(b, Vector<float>.Zero),
                Vector.Create<float>(HeightDetection.Lowered),
                Vector.Create<float>(HeightDetection.Raised));
            return Vector.ConditionalSelect(isHole, code, a);
        }
    }

    /// <summary>One where a changed pixel's score is between two magnitudes, and else zero.</summary>
    private readonly struct Between(float from, float to) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.GreaterThan(Vector.Abs(a), Vector.Create(from)) & Vector.LessThan(Vector.Abs(a), Vector.Create(to))
                & Vector.GreaterThan(b, Vector<float>.Zero),
            Vector<float>.One,
            Vector<float>.Zero);
    }

    /// <summary>
    /// A strip beside a pixel has a share of the filter that grows with its width. Faint change with nothing deep
    /// behind it is a low plateau and no slope, and gets no rim.
    /// </summary>
    private readonly struct Width : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MinNative(a * ((1 << StripScale) * Widening), Vector.Create<float>(WidestRim))
                * Vector.MinNative(b * 30, Vector<float>.One);
    }
}
