using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading;

/// <summary>Makes a local file fit to upload: one that a server reads just as this machine does.</summary>
public static class PortableFile
{
    /// <summary>
    /// The path of the file itself if that will do, or else of a converted copy among the scratch files.
    /// </summary>
    /// <param name="area">The area of interest. Only that part of a delivery is sent.</param>
    public static string Of(
        DataFile file,
        Parameter parameter,
        DataFile? area,
        OutputFolder scratch,
        CancellationToken cancellation)
    {
        var kinds = parameter.Accepts;
        if (!kinds.Contains(FileKind.Raster) && !kinds.Contains(FileKind.Vector))
        {
            return File.Exists(file.Path) ? file.Path : throw RasterFiles.Missing(file);
        }

        var rasters = new PortableRasters(scratch, parameter.Dated, cancellation);
        if (kinds.Contains(FileKind.Vector))
        {
            return PortableVectors.Of(file, scratch) ?? rasters.Of(ImageFile.Of(file));
        }

        using var delivery = DeliveryForms.Open(file, scratch, headersOnly: false, cancellation, parameter.Dated);
        var options = ImageOptions.None with { Area = area is null ? null : new AreaBounds(area).On };
        return delivery is null ? rasters.Of(ImageFile.Of(file))
            : area is null && Archives.Is(file.Path) ? file.Path
            : rasters.Pack(delivery, options);
    }
}
