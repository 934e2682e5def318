using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>
/// Harmonized Landsat and Sentinel-2, version 2, by NASA's user guide. The names of its files tell all.
/// </summary>
internal static partial class Hls
{
    private const double Scale = 1e-4;
    private const float Fill = -9999;

    private static readonly (string Role, string L30, string S30)[] Bands =
    [
        ("blue", "B02", "B02"), ("green", "B03", "B03"), ("red", "B04", "B04"), ("nir", "B05", "B8A"),
        ("swir1", "B06", "B11"), ("swir2", "B07", "B12"),
    ];

    public static IEnumerable<Product> Read(Delivery delivery) =>
        from member in delivery.Members
        let name = FileName().Match(Delivery.FileNameOf(member))
        where name.Success
        group (Member: member, Name: name) by Delivery.FolderOf(member) + name.Groups["id"].Value into scene
        where scene.Any(file => SheetNames.IsRaster(file.Member))
        select Scene(scene.First().Name, [.. scene.Select(file => (file.Member, file.Name.Groups["layer"].Value))]);

    private static Product Scene(Match name, (string Member, string Layer)[] files)
    {
        string kind = name.Groups["kind"].Value;
        string? File(string layer) => Array.Find(files, file => file.Layer == layer).Member;
        return new Product(
            $"HLS {kind}",
            new DateOnly(int.Parse(name.Groups["year"].Value), 1, 1).AddDays(int.Parse(name.Groups["day"].Value) - 1),
            [
                .. from band in Bands
                   let file = File(kind == "L30" ? band.L30 : band.S30)
                       ?? (band.Role == "nir" && kind == "S30" ? File("B08") : null)
                   where file is not null
                   select new ProductBand(file, band.Role, Fill, Scale),
            ],
            [.. files.Where(file => file.Layer == "").Select(file => file.Member)])
        {
            Mask = File("Fmask"),
            MaskKind = MaskKind.Fmask,
        };
    }

    [GeneratedRegex(
        @"^(?<id>HLS\.(?<kind>[LS]30)\.T\w{5}\.(?<year>20[0-9]{2})(?<day>[0-3][0-9]{2})T[0-9]{6}\.v2\.[0-9])"
        + @"(\.(?<layer>B[0-9][0-9A]|Fmask)(\.subset)?\.tif|\.cmr\.xml|(_stac)?\.json)\z")]
    private static partial Regex FileName();
}
