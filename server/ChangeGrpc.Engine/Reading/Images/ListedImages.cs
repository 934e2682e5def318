using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Opens rasters that the user listed as one date. Every band is kept, in the order of the list.</summary>
internal static class ListedImages
{
    public static OpenedImage Open(IReadOnlyList<DataFile> files, ImageOptions options, Run run)
    {
        var whole = options with { Area = null };
        RasterSource[] parts = [.. files.Select(file => RasterInputs.OpenImage(ImageFile.Of(file), whole, run))];
        if (parts is [var only])
        {
            return new OpenedImage(only, Words.OneRaster) { Date = SheetNames.Date(only.File.Name) };
        }

        var product = ProductOf(files);
        RasterSource Named(RasterSource part) =>
            part.Bands is [var stored]
                && product?.Bands.FirstOrDefault(band => band.Member == part.File.Name) is { } known
                ? part with { Bands = [known.Describe(stored)] }
                : part;
        var (image, form) = Sheets.Join([.. parts.Select(Named)], finestLeads: false, run);
        return new OpenedImage(image, product is null ? form : $"{form} of {product.Title}") { Date = product?.Date };
    }

    /// <summary>The product whose files these are, if their names tell it.</summary>
    private static Product? ProductOf(IReadOnlyList<DataFile> files)
    {
        using var delivery = new Delivery(files[0].Name);
        foreach (var file in files)
        {
            delivery.Add(file.Name, () => file);
        }

        return ProductCatalog.ByNames(delivery) is [var one] && one.Bands.Count > 1 ? one : null;
    }
}
