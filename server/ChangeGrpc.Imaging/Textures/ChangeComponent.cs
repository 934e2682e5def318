using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The length of a texture's change vector: the difference of its features between two dates.</summary>
/// <remarks>
/// The length is given in the unit of the bands, and smoothed over 3 x 3 pixels against noise and slight
/// misregistration.
/// </remarks>
public static class ChangeComponent
{
    /// <summary>How many pixels beyond a window the dates must be known.</summary>
    public static int Halo(IEnumerable<ITexture> textures) => textures.Max(texture => texture.Halo) + 1;

    /// <summary>One component per texture, NaN at nodata.</summary>
    /// <param name="before">The earlier date over the window and the halo.</param>
    /// <param name="after">The later date, with the same nodata.</param>
    public static BandStack Compute(
        IEnumerable<ITexture> textures, BandStack before, BandStack after, Rectangle window)
    {
        using var difference = new BandStack(before.Zip(after, Subtract));
        return new BandStack(textures.Select(texture =>
        {
            using var length = new Plane<float>(Rectangle.Inflate(window, 1, 1), 0);
            if (texture.IsLinear)
            {
                foreach (var change in texture.Features(difference, length.Window))
                {
                    Pixelwise.Map(default(AddSquare), length.Span, change.Span, length.Span);
                }
            }
            else
            {
                var (earlier, later) =
                    (texture.Features(before, length.Window), texture.Features(after, length.Window));
                foreach (var (first, second) in earlier.Zip(later))
                {
                    Pixelwise.Map(default(AddSquaredDifference), length.Span, first.Span, second.Span, length.Span);
                }
            }

            Pixelwise.Map(new ScaledRoot((float)(1 / texture.UnitLength(before.Count))), length.Span, length.Span);
            Nodata.Copy(before[0], length);
            return Smoothing.Binomial(length);
        }));
    }

    private static Plane<float> Subtract(Plane<float> before, Plane<float> after)
    {
        var difference = new Plane<float>(before.Window);
        TensorPrimitives.Subtract(after.Span, before.Span, difference.Span);
        return difference;
    }

    private readonly struct AddSquare : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + b * b;
    }

    private readonly struct AddSquaredDifference : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + (c - b) * (c - b);
    }

    private readonly struct ScaledRoot(float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.SquareRoot(a) * scale;
    }
}
