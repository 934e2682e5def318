using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Reads the stored values of a file into planes.</summary>
internal static class FileReading
{
    /// <summary>Has each part of a window of a file read, and blames the file if that fails.</summary>
    public static void ReadFile(
        this TileContext context, DataFile file, Rectangle window, Action<RasterDataset, Rectangle> read)
    {
        try
        {
            context.Rasters.Read(file, () => RasterFiles.OpenDataset(file), window, read);
        }
        catch (GdalException failure)
        {
            throw RasterFiles.Damaged(file, failure);
        }
    }

    /// <summary>
    /// Fills the part of some planes that a source's file has, and marks what its alpha or mask hides.
    /// </summary>
    /// <returns>Whether every value that was read is a whole number, and so no nodata by itself.</returns>
    public static bool Fill(BandStack bands, RasterSource source, Rectangle present, TileContext context)
    {
        bool areWhole = source is { AlphaBand: null, HasMask: false };
        var corner = (Size)source.Extent.Location;
        context.ReadFile(source.File, present with { Location = present.Location - corner }, (dataset, inFile) =>
        {
            var part = inFile with { Location = inFile.Location + corner };
            foreach (var (band, plane) in source.Bands.Zip(bands))
            {
                areWhole &= Read(dataset, band.Number, inFile, plane.From(part.Location), plane.Width);
            }

            if (source.AlphaBand is { } alpha)
            {
                Mask(bands[0], part, mask => Read(dataset, alpha, inFile, mask.Span, mask.Width));
            }

            if (source.HasMask)
            {
                Mask(bands[0], part, mask => dataset.ReadMask(inFile, mask.Span, mask.Width));
            }
        });
        return areWhole;
    }

    /// <summary>GDAL turns small whole numbers into floats one at a time, so those are fetched as they are.</summary>
    /// <returns>Whether the band has such numbers.</returns>
    private static bool Read(RasterDataset dataset, int band, Rectangle window, Span<float> target, int stride)
    {
        switch (dataset.TypeOf(band))
        {
            case PixelType.Unsigned8:
                using (var bytes = new Plane<byte>(window))
                {
                    dataset.Read(band, window, bytes.Span, window.Width);
                    Integers.ToFloats(bytes, target, stride);
                }

                return true;
            case PixelType.Unsigned16:
                using (var words = new Plane<ushort>(window))
                {
                    dataset.Read(band, window, words.Span, window.Width);
                    Integers.ToFloats(words, target, stride);
                }

                return true;
            default:
                dataset.Read(band, window, target, stride);
                return false;
        }
    }

    private static void Mask(Plane<float> band, Rectangle part, Action<Plane<float>> read)
    {
        using var mask = new Plane<float>(part);
        read(mask);
        Nodata.Mark(mask.Span, 0);
        Nodata.Copy(mask, band);
    }
}
