using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>A report's pictures of the whole scene, as data URLs.</summary>
/// <param name="Before">Like the later date, a hillshade.</param>
/// <param name="Detected">The change that was found, in the colours of its height over the later hillshade.</param>
/// <param name="Everything">Every difference, in colours that show the error.</param>
internal sealed record ElevationPictures(View View, string Before, string After, string Detected, string Everything)
{
    /// <summary>The light from which a slope is drawn at its brightest. Level ground has 0.71.</summary>
    private const float FullLight = 0.88f;

    public static ElevationPictures Of(ElevationPair pair, WrittenMaps maps, LegendEntry[] errors, Run run)
    {
        var view = View.Of(pair.Ground.Grid.Bounds, longestSide: 1200);
        Plane<float> Shade(RasterSource date)
        {
            using var heights = Pictures.Means(date with { Masks = [] }, view, run);
            return Hillshade.Of(heights, pair.Ground.Spacing.At(date.Grid.Height / 2) * view.Factor);
        }

        using var earlier = Shade(pair.Dates.Before);
        using var later = Shade(pair.Dates.After);
        using var differences = Pictures.Means(maps.Difference, view, run);
        using var found = Pictures.Means(maps.Change, view, run);
        KeepFound(found.Span, differences.Span, least: 0.7f * (float)maps.Ramp[^3].Value);
        Func<byte[]>[] painters =
        [
            () => Paint(earlier.Span, earlier.Span, null, contrast: 1),
            () => Paint(later.Span, later.Span, null, contrast: 1),
            () => Paint(found.Span, later.Span, maps.Ramp, contrast: 0.6f),
            () => Paint(differences.Span, later.Span, errors, contrast: 0.2f),
        ];
        string[] drawn = new string[painters.Length];
        Parallel.For(0, drawn.Length, run.Workers, each => drawn[each] = Pictures.Jpeg(view, painters[each]()));
        return new(view, drawn[0], drawn[1], drawn[2], drawn[3]);
    }

    /// <summary>Turns codes into the heights of what changed, of which even the least has a tint, and zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void KeepFound(Span<float> codes, ReadOnlySpan<float> differences, float least)
    {
        for (int at = 0; at < codes.Length; at++)
        {
            float height = differences[at];
            codes[at] = codes[at] switch
            {
                HeightDetection.Lowered => Math.Min(height, -least),
                HeightDetection.Raised => Math.Max(height, least),
                > 0 => MathF.CopySign(Math.Max(Math.Abs(height), least), height),
                var other => other,
            };
        }
    }

    /// <summary>Red, green, blue and alpha for each pixel.</summary>
    /// <param name="ramp">Null for the light alone.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static byte[] Paint(
        ReadOnlySpan<float> heights, ReadOnlySpan<float> light, LegendEntry[]? ramp, float contrast)
    {
        // A ramp's stops lie closer near zero, so the table goes by the root of the height.
        const int Steps = 256;
        float top = (float)(ramp?[^1].Value ?? 1);
        int[] colors =
        [
            .. from step in Enumerable.Range(-Steps, 2 * Steps + 1)
               let height = top * step * Math.Abs(step) / (Steps * Steps)
               select (ramp is null ? Color.White : ElevationLegends.At(ramp, height)).ToArgb(),
        ];
        int blank = Pictures.Blank.ToArgb();
        byte[] pixels = new byte[4 * heights.Length];
        for (int at = 0; at < heights.Length; at++)
        {
            (int color, float share) = (blank, 1);
            if (!float.IsNaN(heights[at]))
            {
                float root = MathF.CopySign(MathF.Sqrt(Math.Min(1, Math.Abs(heights[at]) / top)), heights[at]);
                color = colors[(int)(Steps * (1 + root) + 0.5f)];
                share = light[at] < FullLight ? 1 - contrast * (1 - light[at] / FullLight) : 1;
            }

            pixels[4 * at] = (byte)((byte)(color >> 16) * share);
            pixels[4 * at + 1] = (byte)((byte)(color >> 8) * share);
            pixels[4 * at + 2] = (byte)((byte)color * share);
            pixels[4 * at + 3] = byte.MaxValue;
        }

        return pixels;
    }
}
