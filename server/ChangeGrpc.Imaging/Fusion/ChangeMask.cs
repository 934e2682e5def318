using System.ComponentModel;
using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Fusion;

/// <summary>The codes of a change map, and the thresholding that makes one.</summary>
public static class ChangeMask
{
    public const byte Same = 0;
    public const byte Changed = 1;
    public const byte NoData = 255;

    /// <summary>Changed where the intensity is at least the threshold.</summary>
    public static Plane<byte> AtThreshold(Plane<float> intensity, float threshold)
    {
        using var codes = new Plane<float>(intensity.Window);
        Pixelwise.Map(new Thresholding(threshold), intensity.Span, codes.Span);
        var mask = new Plane<byte>(intensity.Window);
        Narrowing.ToBytes(codes.Span, mask.Span);
        return mask;
    }

    /// <summary>The former name of <see cref="AtThreshold"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Plane<byte> Cut(Plane<float> intensity, float threshold) => AtThreshold(intensity, threshold);

    /// <summary>Makes unchanged the patches that have too few pixels and are no longer than a reach.</summary>
    public static void DropSmall(Plane<byte> mask, int leastPixels, int reach)
    {
        var patches = Patch.Find(mask, Changed);
        foreach (var patch in patches.Where(patch => patch.Area < leastPixels && patch.Length <= reach))
        {
            patch.Paint(mask, Same);
        }
    }

    private readonly struct Thresholding(float threshold) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var changed = Vector.GreaterThanOrEqual<float>(a, Vector.Create(threshold))
                & Vector.Create((float)Changed);
            return Vector.ConditionalSelect(Vector.IsNaN(a), Vector.Create((float)NoData), changed);
        }
    }
}
