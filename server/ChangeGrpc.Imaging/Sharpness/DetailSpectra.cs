using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Masking;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Sharpness;

/// <summary>The detail of two views of one square, in rings of frequency half an octave wide.</summary>
/// <param name="First">The mean power of the first view in each ring, from the coarsest.</param>
/// <param name="Second">The same for the second.</param>
/// <param name="Shared">The same for the one times the other.</param>
/// <param name="FineRatio">
/// The median over small cells of the second's power between neighbours over the first's. Unlike the rings, it does
/// not
/// notice a few new sharp things.
/// </param>
public sealed record DetailSpectra(int Side, double[] First, double[] Second, double[] Shared, double FineRatio)
{
    /// <summary>Below two cycles a window, the taper hides the detail.</summary>
    private const int SkippedRings = 2;

    private const int Cell = 16;

    /// <summary>The middle of a ring, in radians a pixel. The ring's number may have a fraction.</summary>
    public double Frequency(double ring) => Math.Tau * Math.Pow(2, (ring + SkippedRings + 0.5) / 2) / Side;

    /// <param name="first">A square whose side is a power of two from 32, with the same nodata as the second.</param>
    /// <returns>Null if either is flat, or mostly nodata.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static DetailSpectra? Of(Plane<float> first, Plane<float> second)
    {
        int side = first.Width;
        using var taper = Taper(first);
        if (taper is null || Ratio(first, second) is not { } fine)
        {
            return null;
        }

        var (oneReal, oneImaginary) = Transform(first, taper);
        var (otherReal, otherImaginary) = Transform(second, taper);
        int rings = 2 * BitOperations.Log2((uint)side / 2) - SkippedRings;
        double[] one = new double[rings], other = new double[rings], shared = new double[rings];
        int[] counts = new int[rings];

        // The other half of the transform of a real image mirrors this one.
        for (int at = 1; at < side * side / 2; at++)
        {
            (int y, int x) = (at / side, Math.Min(at % side, side - at % side));
            if (BitOperations.Log2((uint)(x * x + y * y)) - SkippedRings is >= 0 and var ring && ring < rings)
            {
                (double a, double b, double c, double d) =
                    (oneReal[at], oneImaginary[at], otherReal[at], otherImaginary[at]);
                one[ring] += a * a + b * b;
                other[ring] += c * c + d * d;
                shared[ring] += a * c + b * d;
                counts[ring]++;
            }
        }

        double[] Means(double[] sums) => [.. sums.Zip(counts, (sum, count) => sum / count)];
        return one.Concat(other).All(double.IsNormal)
            ? new DetailSpectra(side, Means(one), Means(other), Means(shared), fine)
            : null;
    }

    /// <summary>The mean correlation of the views in the rings up to a frequency, and at least in the first.</summary>
    public double Agreement(double finest) => Enumerable.Range(0, First.Length)
        .Where(ring => ring == 0 || Frequency(ring) <= finest)
        .Average(ring => Shared[ring] / Math.Sqrt(First[ring] * Second[ring]));

    /// <summary>The spectra with the views exchanged.</summary>
    public DetailSpectra Swap() => new(Side, Second, First, Shared, 1 / FineRatio);

    /// <summary>A Hann window that also fades out before any nodata, whose edge would count as detail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<float>? Taper(Plane<float> plane)
    {
        const int Fade = 3;
        int side = plane.Width;
        var taper = new Plane<float>(plane.Window, 1);
        var valid = PixelSet.Between(plane.Span, plane.Window.Size, float.MinValue);
        if (valid.Count < side * side)
        {
            using var inner = taper;
            int[] near = valid.Shrink(GaussianBlur.Reach(Fade)).Complement().Pixels();
            if (near.Length > side * side / 2)
            {
                return null;
            }

            Array.ForEach(near, pixel => inner.Span[pixel] = 0);
            taper = GaussianBlur.Apply(inner, Fade, plane.Window);
        }

        float[] hann = [.. Enumerable.Range(0, side).Select(at => 0.5f - 0.5f * float.CosPi((2f * at + 1) / side))];
        var weights = taper.Span;
        for (int at = 0; at < weights.Length; at++)
        {
            weights[at] *= hann[at / side] * hann[at % side];
        }

        return taper;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float[] Real, float[] Imaginary) Transform(Plane<float> plane, Plane<float> taper)
    {
        float[] real = new float[plane.Span.Length], imaginary = new float[real.Length];
        var weights = taper.Span;
        Arithmetic.Fill(plane.Span, 0, real);
        (double sum, double weight) = (0, 0);
        for (int at = 0; at < real.Length; at++)
        {
            (sum, weight) = (sum + (double)real[at] * weights[at], weight + weights[at]);
        }

        for (int at = 0; at < real.Length; at++)
        {
            real[at] = (float)(real[at] - sum / weight) * weights[at];
        }

        SquareFourier.Transform(real, imaginary, plane.Width);
        return (real, imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double? Ratio(Plane<float> first, Plane<float> second)
    {
        List<float> logarithms = [];
        Span<float> one = first.Span, other = second.Span;
        int side = first.Width, across = side / Cell;
        for (int cell = 0; cell < across * across; cell++)
        {
            (double earlier, double later) = (0, 0);
            int corner = cell / across * Cell * side + cell % across * Cell;
            for (int row = corner; row < corner + (Cell - 1) * side; row += side)
            {
                for (int at = row; at < row + Cell - 1; at++)
                {
                    (double a, double b) = (one[at + 1] - one[at], one[at + side] - one[at]);
                    (double c, double d) = (other[at + 1] - other[at], other[at + side] - other[at]);
                    (earlier, later) = (earlier + a * a + b * b, later + c * c + d * d);
                }
            }

            if (earlier > 0 && later > 0)
            {
                logarithms.Add((float)Math.Log(later / earlier));
            }
        }

        return logarithms.Count > 0 ? Math.Exp(new Quantiles([.. logarithms]).Median) : null;
    }
}
