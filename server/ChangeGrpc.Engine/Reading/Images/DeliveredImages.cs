using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Clouds;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Opens a delivery as one date: as the product that it holds, or else as sheets and bands.</summary>
internal sealed class DeliveredImages(Delivery delivery, ImageOptions options, Run run)
{
    private readonly Dictionary<string, RasterSource> opened = [];

    /// <summary>The members that may be sheets or bands.</summary>
    public static string[] RastersOf(Delivery delivery)
    {
        string[] rasters = delivery.Entry is null ? [.. delivery.Members.Where(SheetNames.IsRaster)] : [];
        return rasters.Length > 0 ? rasters : throw new InvalidInputException(
            Reasons.FileUnreadable,
            delivery.Entry is null
                ? $"{delivery} is not a raster, and holds no raster and no product that is known."
                : $"{delivery} is neither a raster nor the metadata of a product that is known.");
    }

    public static InvalidInputException Missed(Delivery delivery) => new(
        Reasons.NoOverlap, $"The area of interest lies outside {delivery}. Check its coordinate system.", "area");

    public OpenedImage Open() => Open(ProductCatalog.Find(delivery));

    /// <param name="scenes">Of one day; none if it holds plain rasters.</param>
    public OpenedImage Open(IReadOnlyList<Product> scenes)
    {
        var image = scenes.Count > 0 ? OfProduct(scenes) : OfSheets();
        var named = image.Source with { File = image.Source.File with { Name = delivery.Name } };
        var window = options.Window(named.Grid);
        return window is { IsEmpty: true }
            ? throw Missed(delivery)
            : image with { Source = window is { } part ? Alignment.Crop(named, part) : named };
    }

    private OpenedImage OfProduct(IReadOnlyList<Product> scenes)
    {
        var first = scenes[0];
        bool isMasked = !options.KeepClouds && scenes.Any(scene => scene.Mask is not null);
        var sheets = Sheets.Touched([.. scenes.Select(OpenScene)], options);
        return new OpenedImage(
            Sheets.SideBySide(sheets, run),
            sheets.Length > 1 ? $"a mosaic of {sheets.Length} scenes of {first.Title}" : first.Title)
        {
            Date = first.Date,
            MaskKind = isMasked ? first.MaskKind : MaskKind.Unspecified,
            CloudCover = scenes.Count > 1 ? null : first.CloudCover,
        };
    }

    private RasterSource OpenScene(Product scene)
    {
        RasterSource Band(ProductBand band)
        {
            var file = Values(band.Member);
            return band.Number <= file.Bands.Count
                ? file with { Bands = [band.Describe(file.Bands[band.Number - 1])] }
                : throw delivery.Refusal(band.Member, $"has no band {band.Number}, which should be {band.Role}");
        }

        RasterSource[] bands = [.. scene.Bands.Select(Band)];
        var image = BandUnion.Of(bands, Sheets.Finest(bands), run);
        if (options.KeepClouds || scene.Mask is not { } mask)
        {
            return image;
        }

        var codes = mask.EndsWith(".gml", StringComparison.Ordinal)
            ? CloudPolygons.Burn(delivery, mask, image.Grid, run)
            : Values(mask);
        return CloudMask.Apply(image, codes, scene.MaskKind, run);
    }

    private RasterSource Values(string member) => opened.TryGetValue(member, out var known)
        ? known
        : opened[member] = RasterInputs.OpenValues(delivery.Image(member), options, run);

    private OpenedImage OfSheets()
    {
        string[] members = RastersOf(delivery);
        List<RasterSource> files = [];
        foreach (string member in members)
        {
            files.Add(RasterInputs.OpenImage(delivery.Image(member), options, run));
            run.Advance(0);
        }

        if (files.Exists(file => file.Grid.Transform is not null)
            && files.FindAll(file => file.Grid.Transform is null) is [var first, ..] lost)
        {
            run.Warn(
                "SHEETS_LEFT_OUT",
                $"{Words.Count(lost.Count, "file")} of {delivery} without georeferencing, such as {first}, "
                + $"{(lost.Count == 1 ? "was" : "were")} left out.");
            files.RemoveAll(file => file.Grid.Transform is null);
        }

        var (image, form) = Sheets.Join(Sheets.Touched([.. files], options), finestLeads: true, run);
        return new OpenedImage(image, form)
        {
            Date = members.Select(SheetNames.Date).Distinct().ToArray() is [{ } day]
                ? day
                : SheetNames.Date(delivery.Name),
        };
    }
}
