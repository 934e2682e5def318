using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Reads windows of sources as floats with NaN for nodata, from any number of threads.</summary>
internal static class SourceReading
{
    /// <summary>
    /// The source's bands over a window, which may reach beyond it. Nodata in any band is nodata in all.
    /// </summary>
    public static BandStack Read(this TileContext context, RasterSource source, Rectangle window)
    {
        var present = Rectangle.Intersect(Rectangle.Intersect(window, source.Grid.Bounds), source.Extent);
        var bands = present is { Width: > 0, Height: > 0 }
            ? ReadPresent(source, window, present, context)
            : NewPlanes(source, window, present);
        foreach (var mask in source.Masks)
        {
            using var marked = context.ReadPlane(mask.Marks, window);
            Nodata.Mark(marked.Span, 0);
            if (!mask.KeepsMarked)
            {
                Arithmetic.Validity(marked.Span, marked.Span);
                Nodata.Mark(marked.Span, 1);
            }

            Nodata.Share([marked, .. bands]);
        }

        if (!source.AsBrightness)
        {
            return bands;
        }

        using (bands)
        {
            return new BandStack([bands.Mean()]);
        }
    }

    /// <summary>The same for a source of one plane, such as a map.</summary>
    public static Plane<float> ReadPlane(this TileContext context, RasterSource map, Rectangle window) =>
        context.Read(map, window).Single();

    public static PlanePair ReadPair(this TileContext context, RasterSource one, RasterSource other, Rectangle window)
    {
        var pair = new PlanePair(context.ReadPlane(one, window), context.ReadPlane(other, window));
        Nodata.Share([pair.First, pair.Second]);
        return pair;
    }

    private static BandStack ReadPresent(RasterSource source, Rectangle window, Rectangle present, TileContext context)
    {
        if (source.Virtual is not { } pixels)
        {
            var stored = NewPlanes(source, window, present);
            return Interpret(stored, source, isClean: FileReading.Fill(stored, source, present, context));
        }

        var inRaster = present with { Location = present.Location - (Size)source.Extent.Location };
        var made = pixels.Read(inRaster, [.. source.Bands.Select(band => band.Number)], context);
        if (window == present && window == inRaster)
        {
            return Interpret(made, source, pixels.IsClean);
        }

        using (made)
        {
            var bands = NewPlanes(source, window, present);
            Paste(made, bands, present.Location);
            return Interpret(bands, source, pixels.IsClean);
        }
    }

    private static void Paste(BandStack from, BandStack to, Point at)
    {
        foreach (var (part, whole) in from.Zip(to))
        {
            for (int row = 0; row < part.Height; row++)
            {
                part.Span.Slice(row * part.Width, part.Width).CopyTo(whole.From(at)[(row * whole.Width)..]);
            }
        }
    }

    /// <summary>Turns stored values into what they stand for.</summary>
    /// <param name="isClean">Whether they are finite, but for NaN in all the bands at once.</param>
    private static BandStack Interpret(BandStack bands, RasterSource source, bool isClean)
    {
        foreach (var (band, plane) in source.Bands.Zip(bands))
        {
            if (!isClean || !float.IsNaN(band.NoData))
            {
                Nodata.Mark(plane.Span, band.NoData);
            }

            if (band.Lookup is { } lookup)
            {
                Codes.Translate(plane.Span, lookup);
            }
        }

        if (source.BlackIsNodata)
        {
            using var light = bands.Length();
            Nodata.Mark(light.Span, 0);
            Nodata.Copy(light, bands[0]);
        }

        if (!isClean || source.BlackIsNodata
            || source.Bands.Any(band => band is not { NoData: float.NaN, Lookup: null }))
        {
            Nodata.Share(bands);
        }

        foreach (var (band, plane) in source.Bands.Zip(bands))
        {
            band.Calibration?.Apply(plane.Span);
        }

        return bands;
    }

    private static BandStack NewPlanes(RasterSource source, Rectangle window, Rectangle present) =>
        new(source.Bands.Select(_ => window == present ? new Plane<float>(window) : new(window, float.NaN)));
}
