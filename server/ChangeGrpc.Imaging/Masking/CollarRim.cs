using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>The border between an image and the black or white fill around it.</summary>
public static class CollarRim
{
    /// <summary>How far from the pure fill <see cref="WithFringe"/> reaches.</summary>
    public const int Reach = Block + Bleed;

    /// <summary>Of 255 levels: how far JPEG's ringing takes fill from its value at usual qualities.</summary>
    public const float Ringing = 28;

    /// <summary>JPEG keeps colour in blocks of 16 px, and spoils the fill in those that the border crosses.</summary>
    private const int Block = 16;

    /// <summary>The border rings through its blocks of 8 px on the image's side too.</summary>
    private const int Bleed = 7;

    /// <summary>How far each pixel is from the fill, in the band in which it is farthest.</summary>
    public static Plane<float> Distance(BandStack bands, float fill)
    {
        var distance = new Plane<float>(bands.Window, 0);
        using var one = new Plane<float>(bands.Window);
        foreach (var band in bands)
        {
            TensorPrimitives.Subtract(band.Span, fill, one.Span);
            TensorPrimitives.Abs(one.Span, one.Span);
            TensorPrimitives.Max(distance.Span, one.Span, distance.Span);
        }

        return distance;
    }

    /// <summary>
    /// Pure fill with the fill that lossy compression spoilt, and the image's pixels that it tinged.
    /// </summary>
    public static PixelSet WithFringe(PixelSet pure, Plane<float> distance) => NearlyPure(pure, distance).Grow(Bleed);

    /// <summary>The same without the image's pixels.</summary>
    public static PixelSet NearlyPure(PixelSet pure, Plane<float> distance) =>
        pure.Spread(PixelSet.Between(distance.Span, pure.Size, 0, Ringing), Block);

    /// <summary>The deviation in pixels of a set's border from the line that fits it; null if it is short.</summary>
    public static float? Straying(PixelSet set, Plane<float> distance)
    {
        const int Shortest = 32;
        int[] border = Array.FindAll(set.Grow(1).Except(set).Pixels(), pixel => !float.IsNaN(distance.Span[pixel]));
        if (border.Length < Shortest)
        {
            return null;
        }

        // The variances along and across the line are half the sum and difference of the mean |z²| and of |mean z²|.
        int width = distance.Width;
        Complex[] places = Array.ConvertAll(border, pixel => new Complex(pixel % width, pixel / width));
        var middle = places.Aggregate(Complex.Add) / places.Length;
        Complex[] squares = Array.ConvertAll(places, place => (place - middle) * (place - middle));
        double across = squares.Sum(square => square.Magnitude) - squares.Aggregate(Complex.Add).Magnitude;
        return (float)Math.Sqrt(Math.Max(0, across) / 2 / places.Length);
    }

    /// <summary>The distances from the fill of the valid pixels that touch a set.</summary>
    public static float[] Beside(PixelSet set, Plane<float> distance) => Array.FindAll(
        ClearGround.Values(distance, set.Grow(1).Except(set).Pixels()), value => !float.IsNaN(value));
}
