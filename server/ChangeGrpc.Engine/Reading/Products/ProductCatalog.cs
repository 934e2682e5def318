using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>Every product that is known. A new one is a reader, and a line here.</summary>
internal static class ProductCatalog
{
    /// <summary>The provider's own metadata comes before a catalogue's, and that before mere names.</summary>
    private static readonly Func<Delivery, IEnumerable<Product>>[] Readers =
    [
        SentinelSafe.Read, Landsat.Read, Hls.Read, PlanetScope.Read, StacItem.Read, SentinelBandFiles.Read,
    ];

    /// <summary>The scenes in a delivery: none, one, or several of one day that lie side by side.</summary>
    public static IReadOnlyList<Product> Find(Delivery delivery)
    {
        var found = Readings(delivery).FirstOrDefault() is { } scenes ? Check(scenes, delivery) : [];
        string[] dates = [.. found.Select(product => $"{product.Date:O}").Distinct().Order(StringComparer.Ordinal)];
        return dates.Length <= 1 ? found : throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"{delivery} holds products of {dates.Length} days, from {dates[0]} to {dates[^1]}. Name the folder "
            + "or the metadata file of one.");
    }

    /// <summary>
    /// The scenes of any days and providers. A later reader adds only days that no earlier one found.
    /// </summary>
    public static IReadOnlyList<Product> All(Delivery delivery)
    {
        List<Product> found = [];
        foreach (var scenes in Readings(delivery))
        {
            found.AddRange([.. scenes.Where(scene => !found.Exists(
                known => known.Date == scene.Date || known.Members.Intersect(scene.Members).Any()))]);
        }

        return found.Count > 0 ? Check([.. found], delivery) : [];
    }

    /// <summary>The scenes that the names of single-band rasters tell, with no metadata.</summary>
    public static IReadOnlyList<Product> ByNames(Delivery delivery) =>
        [.. Landsat.Read(delivery), .. Hls.Read(delivery), .. SentinelBandFiles.Read(delivery)];

    /// <summary>What each reader finds, of those that find anything.</summary>
    private static IEnumerable<Product[]> Readings(Delivery delivery) => Readers
        .Select(read => read(delivery).Where(each => delivery.Entry is null || each.Metadata.Contains(delivery.Entry)))
        .Select(scenes => scenes.ToArray())
        .Where(scenes => scenes.Length > 0);

    private static Product[] Check(Product[] found, Delivery delivery)
    {
        Product[] usable = [.. found.Where(product => product.Bands.Count > 0)];
        if (usable.Length == 0)
        {
            throw new InvalidInputException(
                Reasons.FileMissing,
                $"{delivery} is a product of {found[0].Title}, but the files of its bands are not there. "
                + "Was the download complete?");
        }

        return usable.SelectMany(product => product.Bands).FirstOrDefault(
            band => band.Scale is not (null or (> 1e-12 and < 1e6)) || Math.Abs(band.Offset) > 1e12) is { } odd
            ? throw delivery.Refusal(odd.Member, $"is given an impossible scale or offset: {odd.Scale}, {odd.Offset}")
            : usable;
    }
}
