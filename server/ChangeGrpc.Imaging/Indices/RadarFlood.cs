using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>How much like a flood a pixel of a radar pair is. From 1 up it is flooded.</summary>
/// <remarks>
/// Depths are counted down from the land's level, in deviations of the speckle. A flood is seeded where ground is as
/// dark as water and has darkened. From there it grows over ground that is nearly as dark, as under ripples or
/// stubble, and over ground that was dark before, as grass and smooth soil are. It never enters what was surely
/// water. Each condition is a ratio that holds from 1 up, so growth is a reconstruction of bounded reach.
/// </remarks>
/// <param name="Shore">The depth from which a pixel is as dark as water.</param>
/// <param name="Sure">The depth from which it is as dark as the scene's calmest water.</param>
public sealed record RadarFlood(float Shore, float Sure)
{
    public const int Halo = Reach + Bank;

    /// <summary>In pixels: how far a flood grows from its seeds.</summary>
    private const int Reach = 16;

    /// <summary>In pixels: how far the averaging of speckle spreads a lake over its bank.</summary>
    private const int Bank = 3;

    /// <summary>Of the shore's depth: the least over which a flood grows.</summary>
    private const float Shallowest = 0.7f;

    /// <summary>Two dates' depths may differ by this factor and this much more on ground that is as it was.</summary>
    private const float Gain = 1.25f, Noise = 0.5f;

    /// <summary>Ground that is less deep than it was by this much has dried.</summary>
    private const float Dried = 2;

    /// <param name="was">The earlier depth, over a window and the halo.</param>
    /// <returns>The window alone, with nodata where the later depth has it.</returns>
    public Plane<float> Measure(Plane<float> was, Plane<float> now)
    {
        var wide = Rectangle.Inflate(now.Window, -Bank, -Bank);
        using Plane<float> earlier = was.Crop(wide), later = now.Crop(wide), open = Deepest(was);
        var flood = new Plane<float>(wide);
        Pixelwise.Map(new Opening(Shore, Sure), earlier.Span, later.Span, open.Span, open.Span);
        Pixelwise.Map(new Seeding(Shore), earlier.Span, later.Span, open.Span, flood.Span);

        // Erosion spreads what is low, so both are negated meanwhile.
        foreach (var plane in (Plane<float>[])[flood, open])
        {
            Arithmetic.Fill(plane.Span, 0, plane.Span);
            TensorPrimitives.Negate(plane.Span, plane.Span);
        }

        for (int step = 0; step < Reach; step++)
        {
            using var last = flood;
            flood = Erosion.BySquare(last);
            using var limit = open.Crop(flood.Window);
            TensorPrimitives.Max(flood.Span, limit.Span, flood.Span);
        }

        TensorPrimitives.Abs(flood.Span, flood.Span);
        Nodata.Copy(now, flood);
        return flood;
    }

    /// <summary>The greatest depth within a bank's width.</summary>
    private static Plane<float> Deepest(Plane<float> depth)
    {
        using var height = new Plane<float>(depth.Window);
        Arithmetic.Fill(depth.Span, 0, height.Span);
        TensorPrimitives.Negate(height.Span, height.Span);
        var deepest = Erosion.ByDisc(height, Bank);
        TensorPrimitives.Negate(deepest.Span, deepest.Span);
        return deepest;
    }

    private static Vector<float> Over(Vector<float> depth, Vector<float> other) =>
        Vector.Max(depth, Vector<float>.Zero) / Vector.Max(other, Vector.Create(0.1f));

    private static Vector<float> Darkened(Vector<float> was, Vector<float> now) =>
        Over(now, was * Gain + Vector.Create(Noise));

    /// <summary>Where a flood may be. Takes both depths, and the greatest earlier one nearby.</summary>
    private readonly struct Opening(float shore, float sure) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var wet = Vector.Min(Over(b, Vector.Create(Shallowest * shore)), Over(b, a - Vector.Create(Dried)));
            var offBank = Vector.Max(Over(Vector.Create(sure), c), Darkened(a, b));
            return Vector.Min(wet, Vector.Min(Over(Vector.Create(sure), a), offBank));
        }
    }

    /// <summary>Where one surely is. Takes both depths, and where it may be.</summary>
    private readonly struct Seeding(float shore) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Min(c, Vector.Min(Over(b, Vector.Create(shore)), Darkened(a, b)));
    }
}
