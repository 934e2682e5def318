using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>Tells which form a date was given in.</summary>
internal static class DeliveryForms
{
    private static readonly string[] MetadataEndings = [".xml", ".txt", ".safe"];

    /// <summary>Null if it is a plain raster, or nothing that is known.</summary>
    /// <param name="headersOnly">Whether no more than a sample of pixels will be read.</param>
    /// <param name="isSeries">Whether it may hold many dates.</param>
    public static Delivery? Open(
        DataFile file, OutputFolder scratch, bool headersOnly, CancellationToken cancellation, bool isSeries = false)
    {
        var delivery = Find(file, scratch, headersOnly, isSeries, cancellation);
        if (delivery is { Entry: null } && !Archives.Is(file.Path) && !delivery.Members.Any(SheetNames.IsRaster))
        {
            OpenArchivesIn(delivery, scratch, headersOnly, cancellation);
        }

        return delivery;
    }

    /// <summary>Portals often wrap each sheet or scene in an archive of its own. This adds what those hold.</summary>
    public static void OpenArchivesIn(
        Delivery delivery, OutputFolder scratch, bool headersOnly, CancellationToken cancellation)
    {
        foreach (string member in delivery.Members.Where(SheetNames.IsArchive))
        {
            var file = delivery.File(member);
            var inner = Archives.Open(file, scratch, headersOnly && file.Trusted, cancellation);
            delivery.Containers.Add(inner);
            foreach (string name in inner.Members)
            {
                delivery.Add($"{member}.contents/{name}", () => inner.File(name));
            }
        }
    }

    private static Delivery? Find(
        DataFile file, OutputFolder scratch, bool headersOnly, bool isSeries, CancellationToken cancellation)
    {
        // An untrusted file leads to no other: not to its neighbours, and not to an address.
        if (!file.Trusted)
        {
            return Archives.Is(file.Path) ? Archives.Open(file, scratch, inPlace: false, cancellation) : null;
        }

        string ending = Path.GetExtension(file.Path).ToLowerInvariant();
        if (ending is ".json" or ".geojson" && File.Exists(file.Path))
        {
            return Folders.Around(file);
        }

        if (FilePattern.Is(file.Path))
        {
            return Folders.OfPattern(file);
        }

        if (ending is ".tif" or ".tiff" || file.Path.Contains("://"))
        {
            return Directory.Exists(file.Path) ? Folders.OfFolder(file) : WebItems.Open(file, scratch, cancellation);
        }

        using var dataset = RasterFiles.TryOpen(file);
        return dataset?.BandCount > 0 ? null
            : dataset?.Driver is "netCDF" or "HDF5" or "Zarr" ? Variables.Open(file, dataset, isSeries)
            : Directory.Exists(file.Path) ? Folders.OfFolder(file)
            : Archives.Is(file.Path) ? Archives.Open(file, scratch, headersOnly, cancellation)
            : MetadataEndings.Contains(ending) && File.Exists(file.Path) ? Folders.Around(file)
            : null;
    }
}
