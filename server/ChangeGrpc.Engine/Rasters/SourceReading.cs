using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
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
        var bands = new BandStack(source.Bands.Select(_ => NewPlane(window, present)));
        if (present is { Width: > 0, Height: > 0 })
        {
            var inRaster = present with { X = present.X - source.Extent.X, Y = present.Y - source.Extent.Y };
            if (source.Virtual is { } pixels)
            {
                using var made = pixels.Read(inRaster, [.. source.Bands.Select(band => band.Number)], context);
                Paste(made, bands, present.Location);
            }
            else
            {
                FillFromFile(bands, source, present, inRaster, context);
            }

            Interpret(bands, source);
        }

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

    private static void Paste(BandStack from, BandStack to, Point at)
    {
        foreach (var (part, whole) in from.Zip(to))
        {
            int first = (at.Y - whole.Window.Y) * whole.Width + at.X - whole.Window.X;
            for (int row = 0; row < part.Height; row++)
            {
                part.Span.Slice(row * part.Width, part.Width).CopyTo(whole.Span[(first + row * whole.Width)..]);
            }
        }
    }

    private static void FillFromFile(
        BandStack bands, RasterSource source, Rectangle present, Rectangle inFile, TileContext context)
    {
        var window = bands.Window;
        int first = (present.Y - window.Y) * window.Width + present.X - window.X;
        var dataset = context.Borrow(source.File) ?? RasterFiles.OpenDataset(source.File);
        try
        {
            foreach (var (band, plane) in source.Bands.Zip(bands))
            {
                dataset.Read(band.Number, inFile, plane.Span[first..], window.Width);
            }

            if (source.AlphaBand is { } alpha)
            {
                Mask(bands[0], present, mask => dataset.Read(alpha, inFile, mask.Span, mask.Width));
            }

            if (source.HasMask)
            {
                Mask(bands[0], present, mask => dataset.ReadMask(inFile, mask.Span, mask.Width));
            }
        }
        catch (GdalException failure)
        {
            throw RasterFiles.Damaged(source.File, failure);
        }
        finally
        {
            context.Keep(source.File, dataset);
        }
    }

    /// <summary>Turns stored values into what they stand for.</summary>
    private static void Interpret(BandStack bands, RasterSource source)
    {
        foreach (var (band, plane) in source.Bands.Zip(bands))
        {
            Nodata.Mark(plane.Span, band.NoData);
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

        Nodata.Share(bands);
        foreach (var (band, plane) in source.Bands.Zip(bands))
        {
            band.Calibration?.Apply(plane.Span);
        }
    }

    private static void Mask(Plane<float> band, Rectangle present, Action<Plane<float>> read)
    {
        using var mask = new Plane<float>(present);
        read(mask);
        Nodata.Mark(mask.Span, 0);
        Nodata.Copy(mask, band);
    }

    private static Plane<float> NewPlane(Rectangle window, Rectangle present) =>
        window == present ? new Plane<float>(window) : new Plane<float>(window, float.NaN);
}
