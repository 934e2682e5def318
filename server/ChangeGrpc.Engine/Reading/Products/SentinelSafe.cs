using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>Sentinel-2 Level 1C and 2A in the SAFE format, by ESA's Products Specification Document.</summary>
internal static partial class SentinelSafe
{
    /// <summary>
    /// The bands that are used, each with its place among all thirteen. The red edge and 8A are left out: they repeat
    /// the near infrared at half its resolution.
    /// </summary>
    public static IReadOnlyList<(string Name, string Role, int Id)> Bands { get; } =
    [
        ("B02", "blue", 1), ("B03", "green", 2), ("B04", "red", 3), ("B08", "nir", 7), ("B11", "swir1", 11),
        ("B12", "swir2", 12),
    ];

    public static IEnumerable<Product> Read(Delivery delivery) =>
        from member in delivery.Members
        where Description().IsMatch(Delivery.FileNameOf(member))
        from product in Granules(delivery, member)
        select product;

    /// <summary>Products from before December 2016 have several.</summary>
    private static IEnumerable<Product> Granules(Delivery delivery, string description)
    {
        var metadata = Metadata.Read(delivery, description);
        string top = Delivery.FolderOf(description);
        bool isSurface = Delivery.FileNameOf(description).Contains("L2A");
        double quantum = metadata.Number("BOA_QUANTIFICATION_VALUE") ?? metadata.Number("L2A_BOA_QUANTIFICATION_VALUE")
            ?? metadata.Number("QUANTIFICATION_VALUE") ?? 10_000;
        double OffsetOf(int id) => metadata.Keyed(isSurface ? "BOA_ADD_OFFSET" : "RADIO_ADD_OFFSET", id) ?? 0;
        var granules = delivery.Members
            .Where(member => member.StartsWith($"{top}GRANULE/", StringComparison.Ordinal))
            .GroupBy(member => member[top.Length..].Split('/')[1], (_, files) => files.ToArray());
        foreach (string[] files in granules.DefaultIfEmpty([]))
        {
            // Members are in order, so R10m comes before R20m and R60m.
            string? Image(string band) => Array.Find(
                files, file => file.Contains("/IMG_DATA/") && Layer().Match(file).Groups[1].Value == band);
            string? Quality(string name) => Array.Find(files, file => Delivery.FileNameOf(file).Contains(name)
                && (SheetNames.IsRaster(file) || file.EndsWith(".gml", StringComparison.Ordinal)));
            (string? File, MaskKind Kind)[] masks =
            [
                (Image("SCL"), MaskKind.Scl), (Quality("MSK_CLDPRB"), MaskKind.Probability),
                (Quality("MSK_CLASSI"), MaskKind.MskClassi), (Quality("MSK_CLOUDS"), MaskKind.Binary),
            ];
            var (mask, kind) = Array.Find(masks, each => each.File is not null);
            yield return new Product(
                $"Sentinel-2 Level {(isSurface ? "2A" : "1C")}",
                SheetNames.Date(metadata.Text("PRODUCT_START_TIME") ?? ""),
                [
                    .. from band in Bands
                       let file = Image(band.Name)
                       where file is not null
                       select new ProductBand(file, band.Role, NoData: 0, 1 / quantum, OffsetOf(band.Id) / quantum),
                ],
                [.. ((string[])[description, $"{top}manifest.safe"]).Where(delivery.Has)])
            {
                Mask = mask,
                MaskKind = kind,
                CloudCover = metadata.Number("Cloud_Coverage_Assessment"),
            };
        }
    }

    [GeneratedRegex(@"^(MTD_MSIL(1C|2A)|S2._...._MTD_SAFL(1C|2A)_.*)\.xml\z")]
    private static partial Regex Description();

    [GeneratedRegex(@"_(B[0-9][0-9A]|SCL)(_[126]0m)?\.(jp2|tiff?)\z")]
    private static partial Regex Layer();
}
