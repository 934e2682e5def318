using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>Bands of Sentinel-2 without their metadata. Their offset is not known, so they are not scaled.</summary>
internal static partial class SentinelBandFiles
{
    public static IEnumerable<Product> Read(Delivery delivery) =>
        from member in delivery.Members
        let name = BandFile().Match(Delivery.FileNameOf(member))
        where name.Success
        group (Member: member, Band: name.Groups["band"].Value) by (
            Resolution().Replace(Delivery.FolderOf(member), ""), Scene: name.Groups["scene"].Value) into scene
        where Mission().IsMatch(scene.Key.Scene)
            || (scene.Key.Scene == "" && scene.Any(file => file.Band is "B08" or "B8A" or "SCL"))
        let bands = SentinelSafe.Bands.SelectMany(band => scene.Where(file => file.Band == band.Name).Take(1)
            .Select(file => new ProductBand(file.Member, band.Role, NoData: 0))).ToArray()
        where bands.Length > 1
        select new Product("Sentinel-2", SheetNames.Date(scene.Key.Scene), bands, [])
        {
            Mask = scene.FirstOrDefault(file => file.Band == "SCL").Member,
            MaskKind = MaskKind.Scl,
        };

    [GeneratedRegex(@"^((?<scene>.*)_)?(?<band>B[01][0-9]|B8A|SCL)(_[126]0m|_\(Raw\))?\.(jp2|tiff?)\z")]
    private static partial Regex BandFile();

    [GeneratedRegex("T[0-9]{2}[A-Z]{3}|^S2[A-D]?_|Sentinel-2")]
    private static partial Regex Mission();

    [GeneratedRegex(@"R[126]0m/\z")]
    private static partial Regex Resolution();
}
