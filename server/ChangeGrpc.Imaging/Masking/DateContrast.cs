using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>Where one date is brighter or darker than the other. Both are standard scores of clear ground.</summary>
internal sealed class DateContrast : IDisposable
{
    /// <summary>In deviations: what the heart of a cloud is above usual ground, and above the other date.</summary>
    private const float Bright = 2;

    /// <summary>The same for its thin fringe, above the other date.</summary>
    private const float Veiled = 0.8f;

    /// <summary>A fringe has at least this share of its cloud's height.</summary>
    private const float FaintestShare = 0.1f;

    /// <summary>Shadow keeps at most this share of the light that the ground has above the scene's black.</summary>
    private const float Shaded = 0.7f;

    /// <summary>Cloud is dark in no band. Muddy water and wet sand are, in the infrared.</summary>
    private const float NotDark = -1;

    private const int FewestPixels = 30;
    private const int LargestSpeck = 200;
    private const int MostPatches = 4000;
    private const int MostMeasured = 200;

    private readonly BandStack own;
    private readonly BandStack other;
    private readonly Plane<float> haze;
    private readonly Plane<float> rise;
    private readonly PixelSet bright;
    private readonly PixelSet hearts;

    public DateContrast(BandStack own, BandStack other, IReadOnlyList<int> hazy)
    {
        (this.own, this.other) = (own, other);
        using var level = new Plane<float>(own.Window, float.MaxValue);
        var least = new Plane<float>(own.Window, float.MaxValue);
        foreach (int band in hazy)
        {
            using var difference = Arithmetic.Difference(other[band], own[band]);
            TensorPrimitives.Min(least.Span, difference.Span, least.Span);
            TensorPrimitives.Min(level.Span, own[band].Span, level.Span);
        }

        using (least)
        {
            rise = Smooth(least, 0.8);
        }

        haze = new BandStack(hazy.Select(band => own[band])).Mean();
        Valid = PixelSet.Between(rise.Span, Size, float.MinValue);
        bright = PixelSet.Between(level.Span, Size, Bright);
        hearts = PixelSet.Between(rise.Span, Size, Bright).Intersect(bright).Shrink(1).Grow(1);
    }

    public Size Size => own.Window.Size;

    /// <summary>Where both dates have data.</summary>
    public PixelSet Valid { get; }

    /// <summary>The patches that could be cloud by their brightness; the largest, if there are very many.</summary>
    /// <param name="blur">How many times wider than a pixel the ground's own edges are.</param>
    public List<BrightPatch> Patches(float blur) =>
    [
        .. hearts.Parts()
            .Where(part => part.Length >= FewestPixels)
            .OrderByDescending(part => part.Length)
            .Take(MostPatches)
            .Select(part => Measure(part, blur))
            .OfType<BrightPatch>(),
    ];

    /// <summary>Where the rest of a cloud could lie: its thin fringe, and its parts over bright ground.</summary>
    /// <param name="height">That of the clouds.</param>
    public PixelSet Veil(float height)
    {
        // Ground is also brighter than the other date where that has a flood or a shadow, but not brighter than usual.
        float least = Math.Max(Veiled, FaintestShare * height);
        using var broad = Smooth(rise, 2);
        return PixelSet.Between(broad.Span, Size, least)
            .Intersect(PixelSet.Between(rise.Span, Size, least))
            .Intersect(PixelSet.Between(haze.Span, Size, least / 2).Grow(1).Shrink(1))
            .Union(bright.Intersect(PixelSet.Between(haze.Span, Size, height / 2)))
            .Shrink(2)
            .Grow(2);
    }

    /// <summary>Where a shadow could lie.</summary>
    public PixelSet Shade()
    {
        using var now = own.Mean();
        using var then = other.Mean();
        var usual = new Quantiles(ClearGround.Values(then, Thin(Valid.Pixels(), 20_000)));

        // The darkest ground is not black, and black cannot be told from units that are unknown.
        float black = usual[0.005] - 0.5f;
        Arithmetic.AddScaled(now.Span, then.Span, -Shaded, now.Span);
        using var light = Smooth(now, 1);
        return PixelSet.Between(light.Span, Size, float.MinValue, (1 - Shaded) * black);
    }

    /// <summary>Bright things that are too small or too thin to be judged by their edges.</summary>
    /// <param name="height">That of the clouds.</param>
    public IEnumerable<int[]> Specks(float height, PixelSet except)
    {
        float least = Math.Max(Bright, FaintestShare * height);
        return PixelSet.Between(rise.Span, Size, least)
            .Intersect(PixelSet.Between(haze.Span, Size, least / 2))
            .Except(except)
            .Parts()
            .Where(part => part.Length <= LargestSpeck);
    }

    /// <summary>By how many deviations some pixels are brighter than at the other date, in the hazy bands.</summary>
    public float Rise(int[] pixels) => ClearGround.Values(rise, pixels).Average();

    /// <summary>By how many some are darker, in all bands.</summary>
    public float Darkening(int[] pixels) => own.Zip(other).Average(
        band => ClearGround.Values(band.Second, pixels).Average() - ClearGround.Values(band.First, pixels).Average());

    public void Dispose()
    {
        haze.Dispose();
        rise.Dispose();
    }

    /// <summary>At most so many of some pixels, evenly taken.</summary>
    public static int[] Thin(int[] pixels, int most = MostMeasured) => pixels.Length <= most
        ? pixels
        : [.. Enumerable.Range(0, most).Select(place => pixels[(int)((long)place * pixels.Length / most)])];

    private static Plane<float> Smooth(Plane<float> plane, double deviation) =>
        GaussianBlur.Apply(plane, deviation, plane.Window);

    private BrightPatch? Measure(int[] pixels, float blur)
    {
        int[] some = Thin(pixels);
        Quantiles Inside(Plane<float> plane) => new(ClearGround.Values(plane, some));
        if (own.Any(band => Inside(band).Median < NotDark))
        {
            return null;
        }

        // The patch may be only a part of a flat roof or field, so its edge is sought where it falls to half.
        var around = new PatchSurroundings(pixels, Size, margin: 8 + (int)Math.Min(56, 2 * Math.Sqrt(pixels.Length)));
        using var near = haze.Crop(around.Window);
        float level = Inside(haze).Median;
        var whole = around.Patch.Spread(PixelSet.Between(near.Span, around.Window.Size, level / 2));
        var beyond = PixelSet.Between(near.Span, around.Window.Size, float.MinValue).Except(whole);
        int[] rim = Thin(around.InScene(whole.Intersect(beyond.Grow(1))));
        if (rim.Length == 0)
        {
            return null;
        }

        float height = Inside(rise)[0.75];
        float slope = new Quantiles(Array.ConvertAll(rim, SteepestNear)).Median;
        float detail = new Quantiles(Array.ConvertAll(some, Detail)).Median;
        return new BrightPatch(pixels, level, height, height / slope / blur, Squareness(rim), detail / height);
    }

    /// <summary>The mean of the gradients as complex numbers, with their angles taken four times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Squareness(int[] rim)
    {
        ReadOnlySpan<float> weights = [1, 4, 6, 4, 1];
        var values = haze.Span;
        (Complex sum, double total, int width, int height) = (0, 0, haze.Width, haze.Height);
        foreach (int pixel in rim)
        {
            (int y, int x) = Math.DivRem(pixel, width);
            (float across, float down) = (0, 0);
            for (int row = -2; row <= 2; row++)
            {
                for (int column = -2; column <= 2; column++)
                {
                    int at = Math.Clamp(y + row, 0, height - 1) * width + Math.Clamp(x + column, 0, width - 1);
                    float value = weights[row + 2] * weights[column + 2] * values[at];
                    (across, down) = (across + column * value, down + row * value);
                }
            }

            if (new Complex(across, down) is { Magnitude: > 0 and var steepness } gradient)
            {
                sum += Complex.FromPolarCoordinates(steepness, 4 * gradient.Phase);
                total += steepness;
            }
        }

        return (float)(sum.Magnitude / total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float SteepestNear(int pixel)
    {
        const int Reach = 2;
        var values = haze.Span;
        int width = haze.Width;
        (int y, int x) = Math.DivRem(pixel, width);
        float steepest = 0;
        for (int row = Math.Max(0, y - Reach), last = Math.Min(haze.Height - 2, y + Reach); row <= last; row++)
        {
            for (int column = Math.Max(0, x - Reach); column <= Math.Min(width - 2, x + Reach); column++)
            {
                int at = row * width + column;
                (float down, float up) = (values[at + width + 1] - values[at], values[at + width] - values[at + 1]);
                steepest = float.MaxNumber(steepest, down * down + up * up);
            }
        }

        return MathF.Sqrt(steepest / 2);
    }

    /// <summary>How far a pixel lies from the mean of the nine around it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Detail(int pixel)
    {
        var values = haze.Span;
        (int y, int x) = Math.DivRem(pixel, haze.Width);
        (float sum, int count) = (0, 0);
        for (int row = Math.Max(0, y - 1), last = Math.Min(haze.Height - 1, y + 1); row <= last; row++)
        {
            for (int column = Math.Max(0, x - 1); column <= Math.Min(haze.Width - 1, x + 1); column++)
            {
                if (values[row * haze.Width + column] is var value && !float.IsNaN(value))
                {
                    (sum, count) = (sum + value, count + 1);
                }
            }
        }

        return Math.Abs(values[pixel] - sum / count);
    }
}
