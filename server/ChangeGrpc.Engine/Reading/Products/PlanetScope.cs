using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>PlanetScope's analytic scenes, tiles and composites, by Planet's product specification.</summary>
internal static partial class PlanetScope
{
    private const double SurfaceScale = 1e-4;

    /// <summary>By how many bands a file has. Of eight, the coastal one and the first green are left out.</summary>
    private static readonly Dictionary<int, (int Number, string Role)[]> Layouts = new()
    {
        [4] = [(1, "blue"), (2, "green"), (3, "red"), (4, "nir")],
        [5] = [(1, "blue"), (2, "green"), (3, "red"), (5, "nir"), (4, "rededge")],
        [8] = [(2, "blue"), (4, "green"), (6, "red"), (8, "nir"), (5, "yellow"), (7, "rededge")],
    };

    public static IEnumerable<Product> Read(Delivery delivery)
    {
        var members = delivery.Members;
        return
            from member in members
            let name = ImageName().Match(Delivery.FileNameOf(member))
            where name.Success
            orderby !name.Value.Contains("_SR")
            group member by Delivery.FolderOf(member) + name.Groups["id"].Value into scene
            let files = members.Where(member => member.StartsWith(scene.Key, StringComparison.Ordinal)
                && member[scene.Key.Length..] is ['_' or '.', ..]).ToArray()
            where delivery.Entry is null || files.Contains(delivery.Entry)
            where !scene.Key.EndsWith("composite", StringComparison.Ordinal) || files.Any(IsMask)
            select Scene(delivery, scene.First(), files);
    }

    private static bool IsMask(string file) => file.Contains("_udm2") && SheetNames.IsRaster(file);

    private static Product Scene(Delivery delivery, string image, string[] files)
    {
        string[] described =
            [.. files.Where(file => Path.GetExtension(file) is ".xml" or ".json" && !file.Contains(".aux."))];
        string? calibration = Array.Find(described, file => file.Contains("_metadata") && file[^1] == 'l');
        var metadata = calibration is null ? Metadata.None : Metadata.Read(delivery, calibration);
        double?[] coefficients =
            [.. metadata.All("reflectanceCoefficient").Select(item => Metadata.ToNumber(item.Value))];
        bool isSurface = Delivery.FileNameOf(image).Contains("_SR");
        using var dataset = RasterFiles.OpenDataset(delivery.File(image));
        var layout = Layouts.GetValueOrDefault(dataset.BandCount)
            ?? throw delivery.Refusal(image, $"has {dataset.BandCount} bands, and PlanetScope has 4, 5 or 8");
        double? ScaleOf(int number) => isSurface ? SurfaceScale : coefficients.ElementAtOrDefault(number - 1);
        return new Product(
            $"PlanetScope{(isSurface ? " surface reflectance" : "")}",
            SheetNames.Date(metadata.Text("acquisitionDateTime") ?? Delivery.FileNameOf(image)),
            [.. layout.Select(
                band => new ProductBand(image, band.Role, NoData: 0, ScaleOf(band.Number), 0, band.Number))],
            described)
        {
            Mask = Array.Find(files, IsMask),
            MaskKind = MaskKind.Udm2,
        };
    }

    [GeneratedRegex(
        @"^((?<id>.+?)_((3B_)?AnalyticMS|BGRE?N_(SR|Analytic))\w*|"
        + @"(?<id>.*composite)(_file_format)?)(?<!udm\w*)\.tif\z")]
    private static partial Regex ImageName();
}
