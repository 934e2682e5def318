using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Smooths planes within the regions of a guide image, and not across its edges.</summary>
/// <remarks>
/// The edge-avoiding à-trous filter of Dammertz et al. (2010), one axis at a time. A pixel weighs 2, and a neighbour
/// 1 / (1 + d²)², where d is the root mean square difference of their guides over the contrast.
/// </remarks>
public static class EdgeAwareSmoothing
{
    /// <summary>How far the filter looks.</summary>
    public const int Reach = (1 << Octaves) - 1;

    private const int Octaves = 4;

    /// <summary>The smoothed planes over a window.</summary>
    /// <param name="guide">Covers the window and <see cref="Reach"/> around it, as the planes do.</param>
    /// <param name="contrast">The difference between guides at which a neighbour counts a quarter.</param>
    public static BandStack Apply(IEnumerable<Plane<float>> planes, BandStack guide, float contrast, Rectangle window)
    {
        // Planes are taken as one long row. What wraps around their sides never gets further in than the reach.
        List<Plane<float>> smooth = [.. planes.Select(plane => plane.Crop(guide.Window))];
        smooth.ForEach(plane => Arithmetic.Fill(plane.Span, 0, plane.Span));
        using var links = new Plane<float>(guide.Window);
        var spare = new Plane<float>(guide.Window, 0);
        for (int step = 1; step < 1 << Octaves; step *= 2)
        {
            foreach (int offset in (ReadOnlySpan<int>)[step, step * links.Width])
            {
                Link(guide, offset, contrast, links.Span[..^offset]);
                for (int index = 0; index < smooth.Count; index++)
                {
                    Blend(smooth[index].Span, links.Span, offset, spare.Span);
                    (smooth[index], spare) = (spare, smooth[index]);
                }
            }
        }

        var result = new BandStack(smooth.Select(plane => plane.Crop(window)));
        smooth.ForEach(plane => plane.Dispose());
        spare.Dispose();
        foreach (var plane in result)
        {
            Nodata.Copy(guide[0], plane);
        }

        return result;
    }

    /// <summary>The weight between each pixel and the one an offset further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Link(BandStack guide, int offset, float contrast, Span<float> links)
    {
        // A part at a time, which stays in the cache while the bands are added up.
        const int FitsTheCache = 2048;
        float scale = 1 / (contrast * contrast * guide.Count);
        for (int start = 0; start < links.Length; start += FitsTheCache)
        {
            var part = links[start..Math.Min(start + FitsTheCache, links.Length)];
            for (int band = 0; band < guide.Count; band++)
            {
                var values = guide[band].Span[start..];
                if (band < guide.Count - 1)
                {
                    Pixelwise.Map(new SquaredStep(isFirst: band == 0), values, values[offset..], part, part);
                }
                else
                {
                    Pixelwise.Map(new Weight(new SquaredStep(band == 0), scale), values, values[offset..], part, part);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blend(ReadOnlySpan<float> values, ReadOnlySpan<float> links, int offset, Span<float> result)
    {
        ref float value = ref MemoryMarshal.GetReference(values);
        ref float link = ref MemoryMarshal.GetReference(links[..values.Length]);
        ref float target = ref MemoryMarshal.GetReference(result[..values.Length]);
        nuint apart = (nuint)offset, end = (nuint)(values.Length - offset), last = end - (nuint)Vector<float>.Count;
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, 2 * offset + Vector<float>.Count);
        for (nuint next = apart; next < end; next += (nuint)Vector<float>.Count)
        {
            nuint at = Math.Min(next, last);
            var (behind, ahead) = (Vector.LoadUnsafe(ref link, at - apart), Vector.LoadUnsafe(ref link, at));
            var sum = 2 * Vector.LoadUnsafe(ref value, at)
                + behind * Vector.LoadUnsafe(ref value, at - apart)
                + ahead * Vector.LoadUnsafe(ref value, at + apart);
            (sum / (Vector.Create(2f) + behind + ahead)).StoreUnsafe(ref target, at);
        }
    }

    /// <summary>Of two values and the sum so far, which the first band starts.</summary>
    private readonly struct SquaredStep(bool isFirst) : IPixelOperator
    {
        private readonly int kept = isFirst ? 0 : -1;

        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (c & Vector.AsVectorSingle(Vector.Create(kept))) + (a - b) * (a - b);
    }

    private readonly struct Weight(SquaredStep last, float scale) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var squares = last.Invoke(a, b, c);
            var root = Vector<float>.One + squares * scale;
            return Vector.AndNot(Vector<float>.One / (root * root), Vector.IsNaN(squares));
        }
    }
}
