using System.IO.Compression;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Makes rasters and deliveries into files that a server reads just as this machine does.</summary>
/// <param name="isSeries">Whether a file may hold many dates.</param>
internal sealed class PortableRasters(OutputFolder scratch, bool isSeries, CancellationToken cancellation)
{
    /// <summary>
    /// With one date on its entries, the same delivery packs to the same bytes and is uploaded once.
    /// </summary>
    private static readonly DateTime Timeless = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Local);

    /// <summary>A ZIP of the members that are needed, each empty outside the area of interest.</summary>
    /// <remarks>They keep their frames, by which sheets are told from bands.</remarks>
    public string Pack(Delivery delivery, ImageOptions options)
    {
        var products = isSeries ? ProductCatalog.All(delivery) : ProductCatalog.Find(delivery);
        string[] members = products.Count > 0
            ? [.. products.SelectMany(product => product.Members).Distinct()]
            : DeliveredImages.RastersOf(delivery);

        bool Misses(string member) => options.Area is not null && SheetNames.IsRaster(member)
            && options.Window(GridOf(delivery.Image(member)), margins: 2) is { IsEmpty: true };
        string[] touched = [.. members.Where(member => !Misses(member))];
        if (!touched.Any(SheetNames.IsRaster))
        {
            throw DeliveredImages.Missed(delivery);
        }

        string path = scratch.ScratchPath(".zip");
        using var zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (string member in touched)
        {
            cancellation.ThrowIfCancellationRequested();
            string own = delivery.File(member).Path;
            string sent = SheetNames.IsRaster(member) ? Of(delivery.Image(member), options) : own;
            var entry = zip.CreateEntry(member, CompressionLevel.NoCompression);
            entry.LastWriteTime = Timeless;
            using (Stream from = File.OpenRead(sent), to = entry.Open())
            {
                from.CopyTo(to);
            }

            if (sent != own)
            {
                File.Delete(sent);
            }
        }

        return path;
    }

    /// <summary>The path of the file itself if that will do, or else of a GeoTIFF.</summary>
    public string Of(ImageFile image, ImageOptions? options = null)
    {
        var file = image.File;
        using var raster = RasterFiles.OpenDataset(file);
        var info = RasterInputs.Check(raster, file, isSeries);
        var grid = image.Place(info.Grid);
        var window = options?.Window(grid, margins: 2) ?? grid.Bounds;
        if (grid == info.Grid && window == grid.Bounds && File.Exists(file.Path)
            && ReadsAs(file with { Trusted = false }, info))
        {
            return file.Path;
        }

        // Stating the colour model keeps GDAL from tagging the fourth of four bands as alpha.
        string model = info.Palette.Count > 0
            ? "PALETTE"
            : info.Bands is [{ Color: BandColor.Red }, { Color: BandColor.Green }, { Color: BandColor.Blue }, ..]
                ? "RGB"
                : "MINISBLACK";
        string[] arguments =
        [
            "-of", "GTiff", "-co", $"PHOTOMETRIC={model}", "-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co",
            "ZLEVEL=1", "-co", "BIGTIFF=IF_SAFER", "-co", "SPARSE_OK=TRUE",
        ];
        string copy = scratch.ScratchPath(".tif");
        var place = grid == info.Grid ? null : grid;
        RasterFiles.Converting(file, () => Conversions.TranslatePart(
            raster, window, place, copy, arguments, _ => cancellation.ThrowIfCancellationRequested()));
        return copy;
    }

    private RasterGrid GridOf(ImageFile image)
    {
        using var raster = RasterFiles.OpenDataset(image.File);
        return image.Place(RasterInputs.Check(raster, image.File, isSeries).Grid);
    }

    private static bool ReadsAs(DataFile upload, RasterInfo local)
    {
        using var dataset = RasterFiles.TryOpen(upload);
        return dataset?.Describe().Matches(local) == true;
    }
}
