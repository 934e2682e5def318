using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Vegetation;

/// <summary>The density of spatial neighbourhood density segmentation (SNDS, He et al., equation 1).</summary>
/// <remarks>
/// <code>
/// density = set pixels / valid pixels, in the square around a pixel
/// </code>
/// </remarks>
public static class NeighbourhoodDensity
{
    /// <summary>
    /// The share of the valid pixels around each valid pixel that are set; half the side smaller all round.
    /// </summary>
    /// <param name="flags">0, 1 or NaN.</param>
    public static Plane<float> Of(Plane<float> flags, int side)
    {
        using var set = new Plane<float>(flags.Window);
        using var valid = new Plane<float>(flags.Window);
        Arithmetic.Fill(flags.Span, 0, set.Span);
        Arithmetic.Validity(flags.Span, valid.Span);
        var density = Sums(set, side);
        using var counts = Sums(valid, side);
        Arithmetic.Divide(density.Span, counts.Span);
        Nodata.Copy(flags, density);
        return density;
    }

    /// <summary>0 under a threshold, and from there to a density of 1, equal steps from 1 to the levels.</summary>
    /// <param name="cut">The threshold.</param>
    public static void Grade(ReadOnlySpan<float> density, float cut, int levels, Span<float> grades) =>
        Pixelwise.Map(new Grading(cut, levels), density, grades);

    private static Plane<float> Sums(Plane<float> plane, int side)
    {
        var sums = new Plane<float>(Rectangle.Inflate(plane.Window, -side / 2, -side / 2), 0);
        using var columns = new Plane<float>(Rectangle.Inflate(plane.Window, 0, -side / 2), 0);
        for (int row = 0; row < side; row++)
        {
            Arithmetic.AddScaled(columns.Span, plane.Span[(row * plane.Width)..], 1, columns.Span);
        }

        for (int y = sums.Window.Top; y < sums.Window.Bottom; y++)
        {
            for (int column = 0; column < side; column++)
            {
                Arithmetic.AddScaled(sums.Row(y), columns.Row(y)[column..], 1, sums.Row(y));
            }
        }

        return sums;
    }

    private readonly struct Grading(float threshold, int levels) : IPixelOperator
    {
        /// <summary>Just over 1, so that a density of 1 has the last level and not one more.</summary>
        private const float Top = 1.001f;

        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var level = Vector.Floor((a - Vector.Create(threshold)) * (levels / (Top - threshold)))
                + Vector<float>.One;
            return Vector.AndNot(level, Vector.LessThan<float>(a, Vector.Create(threshold)));
        }
    }
}
