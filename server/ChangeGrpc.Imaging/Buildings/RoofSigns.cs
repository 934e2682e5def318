using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>What speaks for a footprint being a roof at one date, and against it.</summary>
/// <remarks>
/// No sign decides alone, so a roof of any colour passes if it is rectangular and casts a shadow. The weights are
/// round figures in the manner of log odds.
/// </remarks>
public sealed class RoofSigns
{
    /// <summary>The gradient at which an edge half counts: a step of about a seventh in brightness.</summary>
    private const float HalfEdge = 0.05f;

    /// <summary>How much darker than both the roof and the usual ground a full shadow is, as a logarithm.</summary>
    private const float ShadowDepth = 0.5f;

    /// <summary>In square metres: under the one a roof is small, and over the other large.</summary>
    private const float Shed = 100, Hall = 400;

    /// <summary>In metres: what is narrower may be a path.</summary>
    private const float Path = 5;

    /// <summary>A mean needs no more pixels.</summary>
    private const int EnoughPixels = 200;

    private static readonly Size[] Directions =
        [new(1, 0), new(1, 1), new(0, 1), new(-1, 1), new(-1, 0), new(-1, -1), new(0, -1), new(1, -1)];

    private readonly Footprint footprint;
    private readonly RoofImage image;
    private readonly List<Point> rim, inside;
    private readonly float light, sharpness, squareness, unseen, color;

    public RoofSigns(Footprint footprint, RoofImage image)
    {
        (this.footprint, this.image) = (footprint, image);
        (rim, inside) = (footprint.FindRim(), footprint.Sample(EnoughPixels));
        light = Mean(image.Light, inside);
        (sharpness, squareness, unseen) = Edges();
        color = Color();
    }

    public static int DirectionCount => Directions.Length;

    /// <summary>How much its word on where shadows fall should count.</summary>
    public float Weight => MathF.Exp(color) * footprint.Rectangularity * squareness;

    /// <summary>Above zero it is more likely a roof than not.</summary>
    /// <param name="squareMetres">Of a pixel.</param>
    public float Likeness(double squareMetres)
    {
        float Side(int direction) => (Shade(direction - 1) + 2 * Shade(direction) + Shade(direction + 1)) / 4;

        // A shed has too few pixels to be sure of. A hall has enough to show faint or crooked edges, and without a
        // shadow it is a yard or a field. An outline along the end of the data says nothing of a shape.
        float area = (float)(footprint.Area * squareMetres), shadow = Side(image.Lighting.Shadows);
        float small = Math.Max(0, MathF.Log(Shed / area)), large = Math.Max(0, MathF.Log(area / Hall));
        float narrow = (float)Math.Max(0, Math.Log(Path / (footprint.Width * Math.Sqrt(squareMetres))));
        float shape = 4 * (footprint.Rectangularity - unseen * unseen) - small - 6 * narrow
            - 1.7f * Math.Max(0, MathF.Log(footprint.Box.Elongation) - 1);
        float edges = 3 * (sharpness - large * Math.Max(0, 0.4f - sharpness))
            + 2 * (squareness - 0.75f * large * Math.Max(0, 0.7f - squareness));
        float height = 4 * (shadow - large * Math.Max(0, 0.4f - shadow)) - 1.5f * Side(image.Lighting.Shadows + 4);
        float brightness = Math.Clamp(light, 0, 0.7f) - Math.Clamp(-light - 0.3f, 0, 1);
        return shape + edges + height + brightness + color - 5.9f;
    }

    /// <summary>The share of its outline, on the side that faces a direction, that has shadow beside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Shade(int direction)
    {
        var step = Directions[direction & (Directions.Length - 1)];
        (float sum, int count) = (0, 0);
        foreach (var pixel in rim)
        {
            if (!footprint.Holds(pixel.X, pixel.Y) && footprint.Holds(pixel.X - step.Width, pixel.Y - step.Height)
                && !float.IsNaN(image.Light[pixel.X, pixel.Y]))
            {
                sum += Math.Clamp((Math.Min(light, 0) - image.Darkest[pixel.X, pixel.Y]) / ShadowDepth, 0, 1);
                count++;
            }
        }

        return count > 0 ? sum / count : 0.3f;
    }

    /// <summary>What speaks for its having been there at another date too, in the units of the likeness.</summary>
    /// <param name="lean">In pixels: how far a roof may seem to move between two views.</param>
    public float Persistence(RoofImage other, int lean)
    {
        float edges = MathF.Log((Mean(other.Edge, rim) + 1e-4f) / (Mean(image.Edge, rim) + 1e-4f));
        return 10 * Math.Max(0, Correlation(other, lean) - 0.3f) + 2 * Math.Max(0, edges + 0.5f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Mean(Plane<float> plane, List<Point> pixels)
    {
        (float sum, int count) = (0, 0);
        foreach (var pixel in pixels)
        {
            float value = plane[pixel.X, pixel.Y];
            (sum, count) = float.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
        }

        return sum / Math.Max(count, 1);
    }

    /// <summary>The shares of the outline that are edge, of that which is at right angles, and of nodata.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float Sharpness, float Squareness, float Unseen) Edges()
    {
        (float total, float cosine, float sine, float seen) = (1e-6f, 0, 0, 0);
        foreach (var pixel in rim)
        {
            if (image.Edge[pixel.X, pixel.Y] is > 0 and float edge)
            {
                float weight = edge / (edge + HalfEdge);
                (total, seen) = (total + weight, seen + 1);
                cosine += weight * image.Cosine[pixel.X, pixel.Y];
                sine += weight * image.Sine[pixel.X, pixel.Y];
            }
        }

        return (total / rim.Count, float.Hypot(cosine, sine) / total, 1 - seen / rim.Count);
    }

    /// <summary>At most zero: the green of plants and the yellow of soil count against a roof, but not red.</summary>
    private float Color()
    {
        if (!image.HasColor)
        {
            return -0.7f;
        }

        float purple = Mean(image.Purple, inside) - image.Lighting.Purple;
        float blue = Mean(image.Blue, inside) - image.Lighting.Blue + 3 * Math.Max(purple, 0);
        float leaves = image.Ndvi is null ? 0 : Math.Max(0, Mean(image.Ndvi, inside) - 0.15f);
        return 10 * Math.Clamp(blue, -0.2f, 0) + 18 * Math.Clamp(purple, -0.2f, 0) - 10 * leaves;
    }

    /// <summary>Of the two dates' gradients in and around it, at the shift that suits them best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Correlation(RoofImage other, int lean)
    {
        int thinning = Math.Max(1, footprint.Area / EnoughPixels), width = image.Across.Width;
        var origin = image.Window.Location;
        int[] places =
        [
            .. rim.Where(pixel => !footprint.Holds(pixel.X, pixel.Y)).Where((_, index) => index % thinning == 0)
                .Concat(inside).Select(pixel => (pixel.Y - origin.Y) * width + pixel.X - origin.X),
        ];
        Span<float> across = image.Across.Span, down = image.Down.Span;
        Span<float> otherAcross = other.Across.Span, otherDown = other.Down.Span;
        float best = 0, own = 0;
        foreach (int at in places)
        {
            own += across[at] * across[at] + down[at] * down[at];
        }

        for (int y = -lean; y <= lean; y++)
        {
            for (int x = -lean; x <= lean; x++)
            {
                (float product, float power, int shift) = (0, 0, y * width + x);
                foreach (int at in places)
                {
                    (float right, float under) = (otherAcross[at + shift], otherDown[at + shift]);
                    product += across[at] * right + down[at] * under;
                    power += right * right + under * under;
                }

                best = Math.Max(best, product / MathF.Sqrt(own * power + 1e-12f));
            }
        }

        return best;
    }
}
