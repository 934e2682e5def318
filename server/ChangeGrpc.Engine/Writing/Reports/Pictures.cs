using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>Pictures of rasters for a report, as data URLs.</summary>
internal static class Pictures
{
    /// <summary>The colour of nodata.</summary>
    public static Color Blank { get; } = Color.FromArgb(228, 230, 234);

    /// <summary>Which of the planes of a source show as red, green and blue, or as grey.</summary>
    public static int[] BandsToShow(RasterSource source)
    {
        string?[] roles = [.. source.Bands.Select(band => band.Role)];
        int[] colors = [Array.IndexOf(roles, "red"), Array.IndexOf(roles, "green"), Array.IndexOf(roles, "blue")];
        return source.Names.Count < 3 ? [0] : colors.Contains(-1) ? [0, 1, 2] : colors;
    }

    /// <summary>A source of three bands in colour, or of one in grey.</summary>
    public static string Photograph(RasterSource source, IReadOnlyList<GreyScale> stretches, View view, Run run)
    {
        using var bands = Shrink(new ShrinkTask(source, view.Factor, AsFlags: false), view, run);
        byte[][] levels = [.. bands.Zip(stretches, (band, stretch) => stretch.Bytes(band).Span.ToArray())];
        var (red, green, blue) = (levels[0], levels[levels.Length / 2], levels[^1]);
        return Jpeg(view, i => float.IsNaN(bands[0].Span[i]) ? Blank : Color.FromArgb(red[i], green[i], blue[i]));
    }

    /// <summary>Any image, stretched by its own values.</summary>
    public static string Photograph(RasterSource image, View view, Run run)
    {
        var (shown, stretches) = Stretched(image, run);
        return Photograph(shown, stretches, view, run);
    }

    /// <summary>The bands of an image that are shown, each with the stretch of its own values.</summary>
    public static (RasterSource Shown, GreyScale[] Stretches) Stretched(RasterSource image, Run run)
    {
        var shown = image.AsBrightness
            ? image
            : image with { Bands = [.. BandsToShow(image).Select(at => image.Bands[at])] };
        float[][] sample = SceneSample.Collect(new ReadTask([shown]), image.Grid.Bounds.Size, run);
        return (shown, [.. sample.Select(band => GreyScale.Fit(band))]);
    }

    /// <summary>A map of codes. It is clear where the legend has no entry.</summary>
    public static string Classes(RasterSource map, IEnumerable<LegendEntry> legend, View view, Run run)
    {
        var picking = new ShrinkTask(map, view.Factor, AsFlags: false) { Picks = true };
        using var codes = Shrink(picking, view, run).Single();
        var colors = legend.ToDictionary(entry => (float)entry.Value, entry => entry.Color);
        return Png(view, i => colors.GetValueOrDefault(codes.Span[i]));
    }

    /// <summary>A measurement from zero to a top, along a ramp of colours.</summary>
    public static string Ramp(RasterSource source, IReadOnlyList<Color> ramp, double top, View view, Run run)
    {
        using var values = Shrink(new ShrinkTask(source, view.Factor, AsFlags: false), view, run).Single();
        return Jpeg(
            view,
            i => values.Span[i] is var value && float.IsNaN(value) ? Blank : Palette.Along(ramp, value / top));
    }

    /// <summary>A change map to lay over another picture: clear where nothing changed.</summary>
    public static string Overlay(RasterSource change, View view, Run run)
    {
        using var shares = Shrink(new ShrinkTask(change, view.Factor, AsFlags: true), view, run).Single();

        // The root keeps a small change visible in a picture of a large scene. Few levels keep the file small.
        return Png(
            view,
            i => Color.FromArgb(
                shares.Span[i] is > 0 and var share ? 17 * (int)(15 * MathF.Sqrt(share)) : 0, Palette.Change));
    }

    public static string Png(View view, Func<int, Color> paint) =>
        $"data:image/png;base64,{Convert.ToBase64String(PictureEncoder.Png(view.Coarse.Size, Paint(view, paint)))}";

    /// <summary>The means of a source of one band over the pixels of a view.</summary>
    public static Plane<float> Means(RasterSource source, View view, Run run) =>
        Shrink(new ShrinkTask(source, view.Factor, AsFlags: false), view, run).Single();

    /// <param name="pixels">Red, green, blue and alpha in turn.</param>
    public static string Jpeg(View view, byte[] pixels) =>
        $"data:image/jpeg;base64,{Convert.ToBase64String(PictureEncoder.Jpeg(view.Coarse.Size, pixels))}";

    private static BandStack Shrink(ShrinkTask task, View view, Run run) =>
        task.Gather(view.Window, parts => run.Map(task, parts));

    private static string Jpeg(View view, Func<int, Color> paint) => Jpeg(view, Paint(view, paint));

    private static byte[] Paint(View view, Func<int, Color> paint)
    {
        byte[] pixels = new byte[4 * view.Coarse.Width * view.Coarse.Height];
        for (int at = 0; at < pixels.Length; at += 4)
        {
            var color = paint(at / 4);
            (pixels[at], pixels[at + 1], pixels[at + 2], pixels[at + 3]) = (color.R, color.G, color.B, color.A);
        }

        return pixels;
    }
}
