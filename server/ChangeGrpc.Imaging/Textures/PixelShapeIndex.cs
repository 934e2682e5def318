using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>
/// The pixel shape index (Zhang et al. 2006) with the structural features of Huang, Zhang and Li (2007).
/// </summary>
/// <remarks>
/// Through each pixel run lines in evenly spread directions. A line goes on both ways while the grey level stays
/// within the tolerance of the pixel's own, to at most half the longest length each way. Its length is that between
/// its ends. The features are the longest, the shortest and the mean length (PSI); the mean weighted by 1 / (1 + the
/// deviation of grey levels along the line); the angle whose tangent is the shortest quarter of lines over the
/// longest; and the standard deviation of the lengths.
/// </remarks>
public sealed record PixelShapeIndex(GreyScale Grey, int Lines, double Tolerance, int Longest) : ITexture
{
    private static readonly string[] Measures = ["length", "width", "mean", "weighted mean", "ratio", "deviation"];

    public string Name => "psi";

    public int Halo => Longest / 2;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        Measures.Select(measure => $"psi {measure}");

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        // Nodata on the right lets the last vector of a row overshoot.
        var padded = Rectangle.Inflate(window, Halo, Halo);
        using var levels = new Plane<float>(padded with { Width = padded.Width + Vector<float>.Count }, float.NaN);
        using (var grey = Grey.Levels(image, padded))
        {
            grey.CopyTo(levels);
        }

        using var features = new BandStack(Measures.Select(_ => new Plane<float>(window)));
        Measure(levels, [.. Enumerable.Range(0, Lines).Select(line => Trace(line, levels.Width))], features);
        foreach (var feature in features)
        {
            yield return feature;
        }
    }

    /// <summary>The offsets of a line's pixels one way from the centre, and the length of each step.</summary>
    internal (int[] Offsets, float Step) Trace(int line, int stride)
    {
        var (sin, cos) = double.SinCosPi((double)line / Lines);
        double step = 1 / Math.Max(Math.Abs(sin), Math.Abs(cos));
        var offsets = Enumerable.Range(1, (int)(Halo / step))
            .Select(i => (int)Math.Round(i * step * cos) - (int)Math.Round(i * step * sin) * stride);
        return ([.. offsets], (float)step);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(Plane<float> levels, (int[] Offsets, float Step)[] lines, BandStack features)
    {
        var window = features.Window;
        Span<Vector<float>> lengths = new Vector<float>[lines.Length];
        for (int y = window.Top; y < window.Bottom; y++)
        {
            for (int x = 0; x < window.Width; x += Vector<float>.Count)
            {
                Vector<float> weighted = default, weights = default;
                for (int line = 0; line < lines.Length; line++)
                {
                    var (steps, deviation) = Follow(
                        ref levels[window.X + x, y], lines[line].Offsets, (float)Tolerance);
                    var weight = Vector<float>.One / (Vector<float>.One + deviation);
                    lengths[line] = steps * lines[line].Step;
                    (weighted, weights) = (weighted + weight * lengths[line], weights + weight);
                }

                Pixelwise.StorePart(weighted / weights, features[3].Row(y)[x..]);
                Summarize(lengths, features, x, y);
            }

            foreach (ref float ratio in features[4].Row(y))
            {
                ratio = MathF.Atan(ratio);
            }
        }
    }

    /// <summary>Follows one line both ways from a vector of pixels, until it has ended for all of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Vector<float> Steps, Vector<float> Deviation) Follow(
        ref float centre, int[] offsets, float tolerance)
    {
        var (own, limit) = (Vector.LoadUnsafe(ref centre), Vector.Create(tolerance));
        var (forward, backward) = (Vector<float>.AllBitsSet, Vector<float>.AllBitsSet);
        Vector<float> sum = default, squares = default;
        var steps = Vector<int>.Zero;
        ref int offset = ref MemoryMarshal.GetArrayDataReference(offsets);
        for (int step = 0; step < offsets.Length; step++)
        {
            var ahead = Vector.LoadUnsafe(ref Unsafe.Add(ref centre, Unsafe.Add(ref offset, step))) - own;
            var behind = Vector.LoadUnsafe(ref Unsafe.Subtract(ref centre, Unsafe.Add(ref offset, step))) - own;
            forward &= Vector.LessThanOrEqual<float>(Vector.Abs(ahead), limit);
            backward &= Vector.LessThanOrEqual<float>(Vector.Abs(behind), limit);
            (ahead, behind) = (ahead & forward, behind & backward);
            steps -= Vector.AsVectorInt32(forward) + Vector.AsVectorInt32(backward);
            sum += ahead + behind;
            squares += ahead * ahead + behind * behind;
            if (Vector.AsVectorInt32(forward | backward) == Vector<int>.Zero)
            {
                break;
            }
        }

        var each = Vector<float>.One / Vector.ConvertToSingle(steps + Vector<int>.One);
        var variance = Vector.MaxNative(squares * each - sum * each * (sum * each), Vector<float>.Zero);
        return (Vector.ConvertToSingle(steps), Vector.SquareRoot(variance));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Summarize(Span<Vector<float>> lengths, BandStack features, int x, int y)
    {
        Vector<float> total = default, squares = default, shortest = default, longest = default;
        foreach (var length in lengths)
        {
            total += length;
        }

        var mean = total / lengths.Length;
        foreach (var length in lengths)
        {
            squares += (length - mean) * (length - mean);
        }

        // Each round moves the least of the rest to its start, and the greatest to its end.
        for (int low = 0, high = lengths.Length - 1; low < lengths.Length / 4; low++, high--)
        {
            var (least, most) =
                (Vector.MinNative(lengths[low], lengths[high]), Vector.MaxNative(lengths[low], lengths[high]));
            foreach (ref var length in lengths[(low + 1)..high])
            {
                (least, length) = (Vector.MinNative(least, length), Vector.MaxNative(least, length));
                (most, length) = (Vector.MaxNative(most, length), Vector.MinNative(most, length));
            }

            (lengths[low], lengths[high], shortest, longest) = (least, most, shortest + least, longest + most);
        }

        var isPoint = Vector.Equals(longest, Vector<float>.Zero);
        Pixelwise.StorePart(lengths[^1], features[0].Row(y)[x..]);
        Pixelwise.StorePart(lengths[0], features[1].Row(y)[x..]);
        Pixelwise.StorePart(mean, features[2].Row(y)[x..]);
        Pixelwise.StorePart(
            Vector.ConditionalSelect(isPoint, Vector<float>.One, shortest / longest), features[4].Row(y)[x..]);
        Pixelwise.StorePart(Vector.SquareRoot(squares / (lengths.Length - 1)), features[5].Row(y)[x..]);
    }
}
