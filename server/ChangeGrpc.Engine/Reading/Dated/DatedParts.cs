using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Dated;

/// <summary>Takes the files of a series apart, whatever form they came in, and reads no pixels where it can.</summary>
internal sealed class DatedParts(ImageOptions options, Run run) : IDisposable
{
    private readonly List<Delivery> deliveries = [];

    /// <param name="bandDays">The dates of the bands of a lone stack, if the user gave them.</param>
    public List<DatedPart> Of(IReadOnlyList<DataFile> files, IReadOnlyList<DateOnly> bandDays)
    {
        var loose = Held(new Delivery("the images"));
        List<(string Member, int Input)> listed = [];
        List<DatedPart> parts = [];
        foreach (var (input, file) in files.Index())
        {
            run.Advance(0);
            var held = DeliveryForms.Open(file, run.Outputs, headersOnly: false, run.Cancellation, isSeries: true);
            if (held is not null)
            {
                parts.AddRange(OfDelivery(Held(held)).Select(part => part with { Input = input }));
                continue;
            }

            // A name is a file's only tie to its product, so only one that comes twice is set apart.
            string member = loose.Has(file.Name) ? $"#{input}/{file.Name}" : file.Name;
            loose.Add(member, () => file);
            listed.Add((member, input));
        }

        var scenes = ProductCatalog.ByNames(loose).Where(scene => scene.Bands.Count > 1).ToArray();
        var inputs = listed.ToDictionary();
        parts.AddRange(scenes.Select(scene => OfScene(loose, scene) with { Input = inputs[scene.Bands[0].Member] }));
        HashSet<DateOnly?> taken = [.. scenes.Select(scene => scene.Date).Where(day => day is not null)];
        parts.AddRange(
            from each in listed.ExceptBy(scenes.SelectMany(scene => scene.Members), each => each.Member)
            from part in OfRaster(loose, each.Member, "", bandDays)
            where !taken.Contains(part.Dating.Day)
            select part with { Input = each.Input });
        return [.. parts.OrderBy(part => part.Input)];
    }

    public void Dispose() => deliveries.ForEach(delivery => delivery.Dispose());

    private Delivery Held(Delivery delivery)
    {
        deliveries.Add(delivery);
        return delivery;
    }

    private IEnumerable<DatedPart> OfDelivery(Delivery delivery) => ProductCatalog.All(delivery) is [_, ..] scenes
        ? scenes.Select(scene => OfScene(delivery, scene))
        : DeliveredImages.RastersOf(delivery).SelectMany(member => OfRaster(delivery, member, delivery.Name, []));

    private DatedPart OfScene(Delivery delivery, Product scene)
    {
        string first = scene.Bands[0].Member;
        var dating = scene.Date is { } day ? new(day, "") : DatedName.OfPath($"{delivery.Name}/{first}");
        return new(Delivery.FileNameOf(first), dating, () => new DeliveredImages(delivery, options, run).Open([scene]))
        {
            IsProduct = true,
        };
    }

    /// <param name="within">The name of what holds it, which may tell its date.</param>
    private IEnumerable<DatedPart> OfRaster(
        Delivery delivery, string member, string within, IReadOnlyList<DateOnly> bandDays)
    {
        var (file, dating) = (delivery.Image(member), DatedName.OfPath($"{within}/{member}"));

        // As for any operation, only the part of a delivery that the area needs is read, but all of a plain raster.
        var reading = within == "" ? options with { Area = null } : options;
        RasterSource Open(ImageOptions how) =>
            dating.IsMask ? RasterInputs.OpenValues(file, how, run) : RasterInputs.OpenImage(file, how, run);
        if (BandDatings(file.File, bandDays) is not { } bands)
        {
            return [new(file.File.Name, dating, () => new OpenedImage(Open(reading), Words.OneRaster))];
        }

        var stack = Open(reading with { IsStack = true });
        return
            from each in stack.Bands.Zip(bands, (band, named) => (Band: band, Named: named))
            let rest = dating.IsMask || each.Named.Rest == "" ? dating.Rest : each.Named.Rest
            let band = each.Band with { Description = rest, Color = BandColor.Undefined }
            group band by each.Named with { Rest = dating.IsMask || each.Named.IsMask ? rest : dating.Rest } into date
            select new DatedPart(
                $"{file.File.Name} at {date.Key.Day:O}",
                date.Key,
                () => new OpenedImage(stack with { Bands = [.. date] }, "a stack of dates"));
    }

    /// <summary>The date of each band of a stack; null if the file is of one date.</summary>
    private static DatedName[]? BandDatings(DataFile file, IReadOnlyList<DateOnly> given)
    {
        using var dataset = RasterFiles.OpenDataset(file);
        int[] bands = [.. Enumerable.Range(1, dataset.BandCount)];
        if (given.Count > 0)
        {
            return bands.Length % given.Count == 0
                ? [.. bands.Select(band => new DatedName(given[(band - 1) * given.Count / bands.Length], ""))]
                : throw new InvalidInputException(
                    Reasons.InvalidOption,
                    $"dates has {given.Count} days, which do not divide the {bands.Length} bands of '{file.Name}'.",
                    "preparation.dates");
        }

        var axis = TimeAxis.Of(dataset);
        DatedName[] named = Array.ConvertAll(bands, band => axis?.DayOf(dataset, band) is { } day
            ? new DatedName(day, dataset.BandItem(band, "NETCDF_VARNAME"))
            : DatedName.Of(dataset.BandName(band)));

        // Wavelengths in nanometres look like years, but come among other numbers.
        return named.All(band => band.Day is not null)
            && (axis is not null || named.DistinctBy(b => b.Day).Count() > 1)
            ? named
            : null;
    }
}
