using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>
/// Finds where bright patches throw their shadows, by sliding their shapes over the darkened ground.
/// </summary>
/// <remarks>
/// A match is the share of a shape that lands on darkened ground, less that of a ring around it. So a flood, which is
/// dark but has another shape, matches badly. The idea is that of Fmask (Zhu and Woodcock 2012), without the sun's
/// angles, which most files do not state.
/// </remarks>
internal sealed class ShadowCasting
{
    /// <summary>The least match that counts as a shadow.</summary>
    public const float Convincing = 0.35f;

    private const int RingGap = 2;
    private const int RingWidth = 3;
    private const int Farthest = 160;
    private const int Stride = 3;

    /// <summary>The share of a shape that must land where a shadow could be seen.</summary>
    private const float LeastSeen = 0.3f;

    private const byte Lit = 1;
    private const byte Dark = 2;

    private readonly byte[] ground;
    private readonly int width;
    private readonly int height;

    /// <param name="visible">Where a shadow would be seen.</param>
    public ShadowCasting(PixelSet dark, PixelSet visible)
    {
        (width, height) = (dark.Size.Width, dark.Size.Height);
        ground = new byte[width * height];
        for (int pixel = 0; pixel < ground.Length; pixel++)
        {
            ground[pixel] = !visible[pixel] ? default : dark[pixel] ? Dark : Lit;
        }
    }

    /// <summary>The one step that best takes all of some patches to their shadows; null if none convinces.</summary>
    public (Size Step, float Match)? CommonStep(PixelSet patches)
    {
        int[] inside = patches.Pixels();
        var gap = patches.Grow(RingGap);
        int[] ring = gap.Grow(RingWidth).Except(gap).Pixels();
        var (rough, fine) = (Outline(inside, ring, 200), Outline(inside, ring, 2000));
        int reach = Math.Min(Farthest, Math.Max(width, height) / 2) / Stride;
        var promising = Around(Size.Empty, reach, Stride).OrderByDescending(step => Match(rough, step)).Take(8);
        var best = promising.SelectMany(step => Around(step, Stride - 1, 1)).MaxBy(step => Match(fine, step));
        return Match(fine, best) >= Convincing ? (best, Match(fine, best)) : null;
    }

    /// <summary>How well a patch matches at a step; NaN if its shadow would be out of sight.</summary>
    public float Match(int[] patch, Size step) => Match(Outline(patch), step);

    /// <summary>A patch's own step along the common one, as clouds lie at different heights.</summary>
    public Size StepOf(int[] patch, Size common)
    {
        // Another step must be clearly better, since one patch matches something by chance more easily than all do.
        const float Margin = 0.15f;
        var outline = Outline(patch);
        int count = Math.Max(1, Math.Max(Math.Abs(common.Width), Math.Abs(common.Height)));
        var best = Enumerable.Range(count / 2, 2 * count)
            .Select(part => common * part / count)
            .MaxBy(step => Match(outline, step));
        return Match(outline, best) >= float.MaxNumber(Convincing, Match(outline, common) + Margin) ? best : common;
    }

    /// <summary>The pixels that some others come to after a step.</summary>
    public IEnumerable<int> Cast(int[] pixels, Size step) =>
        from pixel in pixels
        let x = pixel % width + step.Width
        let y = pixel / width + step.Height
        where x >= 0 && x < width && y >= 0 && y < height
        select y * width + x;

    private static IEnumerable<Size> Around(Size middle, int reach, int stride) =>
        from y in Enumerable.Range(-reach, 2 * reach + 1)
        from x in Enumerable.Range(-reach, 2 * reach + 1)
        select middle + new Size(x * stride, y * stride);

    private Shape Outline(int[] patch)
    {
        var around = new PatchSurroundings(patch, new Size(width, height), RingGap + RingWidth);
        var gap = around.Patch.Grow(RingGap);
        return Outline(patch, around.InScene(gap.Grow(RingWidth).Except(gap)), 400);
    }

    private Shape Outline(int[] inside, int[] ring, int most) =>
        new(Places(DateContrast.Thin(inside, most)), Places(DateContrast.Thin(ring, most)));

    private (int X, int Y)[] Places(int[] pixels) => Array.ConvertAll(pixels, pixel => (pixel % width, pixel / width));

    private float Match(Shape shape, Size step) => DarkShare(shape.Inside, step) - DarkShare(shape.Ring, step);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float DarkShare((int X, int Y)[] places, Size step)
    {
        (int seen, int dark, int right, int down) = (0, 0, step.Width, step.Height);
        foreach (var (x, y) in places)
        {
            if ((uint)(x + right) < width && (uint)(y + down) < height)
            {
                int state = ground[(y + down) * width + x + right];
                seen += state != 0 ? 1 : 0;
                dark += state / Dark;
            }
        }

        return seen >= LeastSeen * places.Length ? (float)dark / seen : float.NaN;
    }

    private sealed record Shape((int X, int Y)[] Inside, (int X, int Y)[] Ring);
}
