using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>
/// The fractal dimension of the brightness by differential box counting, and its gliding-box lacunarity.
/// </summary>
/// <remarks>
/// This is our reading of the fractal texture of Li, Huang, Wen and Liu (2017), who take lacunarity from Mandelbrot.
/// Cubes of side s = 1, 2, 4 and so on cover the surface of grey levels: over a square of s + 1 pixels a side, 1 + its
/// range / s of them. The square glides over the window. The dimension, from 2 to 3, is 2 less the slope of the log of
/// the mean count against log s. Lacunarity is the mean square of the count over its squared mean, at s = 2.
/// </remarks>
/// <param name="Side">The window's: odd, and at least 5.</param>
public sealed record Fractal(GreyScale Grey, int Side) : ITexture
{
    public string Name => "fractal";

    public int Halo => Side / 2;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        ["fractal dimension", "fractal lacunarity"];

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var highest = Grey.Levels(image, Rectangle.Inflate(window, Halo, Halo));
        using var lowest = highest.Crop(highest.Window);
        using var counts = new Plane<float>(highest.Window);
        using var mean = new Plane<float>(window);
        using var variance = new Plane<float>(window);
        using var dimension = new Plane<float>(window, 2);
        using var lacunarity = new Plane<float>(window);

        int scales = BitOperations.Log2((uint)Side - 1) + 1;
        double spread = Enumerable.Range(0, scales).Sum(scale => Math.Pow(scale - (scales - 1) / 2.0, 2));
        for (int scale = 0; scale < scales; scale++)
        {
            int size = 1 << scale;
            foreach (int offset in (int[])[Math.Max(1, size / 2), Math.Max(1, size / 2) * highest.Width])
            {
                Pixelwise.Map(default(Higher), highest.Span, highest.Span[offset..], highest.Span[..^offset]);
                Pixelwise.Map(default(Lower), lowest.Span, lowest.Span[offset..], lowest.Span[..^offset]);
            }

            Pixelwise.Map(new Cubes(1f / size), highest.Span, lowest.Span, counts.Span);
            WindowMoments.Compute(counts, new Rectangle(-Halo, -Halo, Side - size, Side - size), mean, variance);
            Pixelwise.Map(
                new AddLog((float)(((scales - 1) / 2.0 - scale) / spread)), dimension.Span, mean.Span, dimension.Span);
            if (size == 2)
            {
                Pixelwise.Map(default(Gappiness), mean.Span, variance.Span, lacunarity.Span);
            }
        }

        Pixelwise.Map(default(Surface), dimension.Span, dimension.Span);
        yield return dimension;
        yield return lacunarity;
    }

    private readonly struct Higher : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MaxNumber(a, b);
    }

    private readonly struct Lower : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MinNumber(a, b);
    }

    private readonly struct Cubes(float perLevel) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            (a - b) * perLevel + Vector<float>.One;
    }

    private readonly struct AddLog(float weight) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a + Vector.Log2(b) * weight;
    }

    private readonly struct Gappiness : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector<float>.One + b / (a * a);
    }

    private readonly struct Surface : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ClampNative(a, Vector.Create(2f), Vector.Create(3f));
    }
}
