using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>
/// Opens one date, in whatever form it came, as one source: with the roles of its bands, in their declared units, and
/// without its collar and its provider's clouds.
/// </summary>
internal static class Imagery
{
    /// <param name="files">A delivery, or one raster or more.</param>
    public static RasterSource Open(IReadOnlyList<InputFile> files, ImageOptions options, Run run) =>
        Interpret(OpenStored([.. files.Select(run.Locate)], options, run), options, run);

    /// <summary>The same for a date whose files are open.</summary>
    public static RasterSource Interpret(OpenedImage stored, ImageOptions options, Run run)
    {
        var roles = RolesOfGround(stored.Source, options.Roles);
        var image = MaskBands.Apply(stored, options, run);
        var source = BandAssignment.Assign(image.Source, roles, options.Sensor);
        if (!options.KeepCollar && !options.HeadersOnly && !options.HoldsHeights && !source.IsTrimmed)
        {
            // The collar is looked for under the clouds too.
            var trimmed = Collars.Remove(source with { Masks = [] }, run);
            source = trimmed with { Masks = [.. trimmed.Masks, .. source.Masks] };
        }

        run.Images.Add(Describe(image with { Source = source }));
        return source.Calibrated();
    }

    private static OpenedImage OpenStored(DataFile[] files, ImageOptions options, Run run)
    {
        using var delivery = files is [var only]
            ? DeliveryForms.Open(only, run.Outputs, options.HeadersOnly, run.Cancellation)
            : null;
        if (delivery is not null)
        {
            return new DeliveredImages(delivery, options, run).Open();
        }

        if (files.Length > 1 && Array.Find(files, file => SheetNames.IsArchive(file.Name)) is { } archive)
        {
            return OfArchives(files, archive, options, run);
        }

        return ListedImages.Open(files, options, run);
    }

    private static OpenedImage OfArchives(DataFile[] files, DataFile archive, ImageOptions options, Run run)
    {
        using var all = new Delivery(archive.Name);
        foreach (var (place, file) in files.Index())
        {
            all.Add($"{place}/{Delivery.FileNameOf(file.Name)}", () => file);
        }

        DeliveryForms.OpenArchivesIn(all, run.Outputs, options.HeadersOnly, run.Cancellation);
        return new DeliveredImages(all, options, run).Open();
    }

    /// <summary>The user may have named the bands that are masks too.</summary>
    private static IReadOnlyList<string> RolesOfGround(RasterSource source, IReadOnlyList<string> roles) =>
        roles.Count == source.Bands.Count && source.Bands.Any(MaskBands.SeesGround)
            ? [.. roles.Where((_, band) => MaskBands.SeesGround(source.Bands[band]))]
            : roles;

    private static ImageInfo Describe(OpenedImage image)
    {
        var info = new ImageInfo
        {
            Name = image.Source.File.Name,
            Form = image.Form,
            Date = $"{image.Date:O}",
            Bands =
            {
                image.Source.Bands.Select(band => new ImageBand
                {
                    Name = band.Name,
                    Role = BandRoles.FromName(band.Name) ?? "",
                    Scale = band.Scale,
                    Offset = band.Offset,
                }),
            },
            CloudMask = image.MaskKind == MaskKind.Unspecified ? "" : CloudMaskNames.Title(image.MaskKind),
        };
        if (image.CloudCover is >= 0 and <= 100 and double cover)
        {
            info.CloudShare = cover / 100;
        }

        return info;
    }
}
