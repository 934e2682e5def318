using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>Roofs that are there at only one date, from red, green and blue. From 1 up a pixel is one.</summary>
/// <remarks>
/// <code>
/// warmth = (max(red, green) - blue) / brightness
/// </code>
/// Soil, plants and worn paving are warm; metal, slate, concrete and white roofs are not. A roof came or went where
/// one date is not warm, the other is, and their detail does not agree. An opening then keeps only what is as wide as
/// a house, which drops paths, cars and the fringes of trees, and rounds the outlines.
/// </remarks>
/// <param name="Octaves">Of the smoothing, which should span about half a metre.</param>
/// <param name="Radius">Of the opening, in pixels.</param>
public sealed record RoofChange(int Octaves, int Radius)
{
    /// <summary>The most warmth of a roof, and the least of the ground that it replaced.</summary>
    private const float Roof = 0.02f, Ground = 0.07f;

    /// <summary>The correlation of detail from which the place is taken to be as it was.</summary>
    private const float Alike = 0.4f;

    /// <summary>Of the scene's brightness. Darker pixels are shadow, whose blue is that of the sky.</summary>
    private const float Shadow = 0.25f;

    /// <summary>In metres: half the width of a small house.</summary>
    private const double HalfWidth = 2.8;

    private const int LargestRadius = 24;

    public int Halo => Agreement.Halo + 2 * Radius;

    private DetailAgreement Agreement => new(Octaves, Octaves + 2);

    public static RoofChange For(double metres) => new(
        Math.Clamp((int)Math.Round(Math.Log2(1.35 / metres)), 1, 3),
        Math.Min((int)Math.Round(HalfWidth / metres), LargestRadius));

    /// <param name="before">Red, green and blue, as multiples of the date's usual brightness.</param>
    public Plane<float> Measure(BandStack before, BandStack after, Rectangle window)
    {
        var wide = Rectangle.Inflate(window, 2 * Radius, 2 * Radius);
        using Plane<float> earlier = before.Mean(), later = after.Mean();
        using var agreement = Agreement.Measure(earlier, later, wide);
        using Plane<float> was = Warmth(before, wide), now = Warmth(after, wide);
        Pixelwise.Map(default(Evidence), was.Span, now.Span, agreement[0].Span, now.Span);

        // Nodata counts as no roof, and is put back afterwards.
        Arithmetic.Fill(now.Span, 0, was.Span);
        using var eroded = Erosion.ByDisc(was, Radius);
        TensorPrimitives.Negate(eroded.Span, eroded.Span);
        var opened = Erosion.ByDisc(eroded, Radius);
        TensorPrimitives.Negate(opened.Span, opened.Span);
        Nodata.Copy(now, opened);
        return opened;
    }

    private Plane<float> Warmth(BandStack image, Rectangle window)
    {
        using var smooth = new BandStack(image.Select(band => Smoothing.Tent(band, Octaves, window)));
        var warmth = new Plane<float>(window);
        Pixelwise.Map(default(WarmthOf), smooth[0].Span, smooth[1].Span, smooth[2].Span, warmth.Span);
        return warmth;
    }

    /// <summary>Shadow gets a warmth between that of roof and ground, and so counts as neither.</summary>
    private readonly struct WarmthOf : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var brightness = (a + b + c) / 3;
            return Vector.ConditionalSelect(
                Vector.LessThan(brightness, Vector.Create(Shadow)),
                Vector.Create((Roof + Ground) / 2),
                (Vector.Max(a, b) - c) / (brightness + Vector.Create(0.1f)));
        }
    }

    /// <summary>One more than the least margin by which the three conditions hold, from 0 to 2.</summary>
    private readonly struct Evidence : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var color = Vector.Min(Vector.Create(Roof) - Vector.Min(a, b), Vector.Max(a, b) - Vector.Create(Ground));
            var margin = Vector.Min(color / (2 * Ground), (Vector.Create(Alike) - c) / Alike);
            return Vector.Clamp(margin + Vector<float>.One, Vector<float>.Zero, Vector.Create(2f));
        }
    }
}
