using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>Landsat 4 to 9, Collection 2, Levels 1 and 2, by the USGS's Data Format Control Books.</summary>
/// <remarks>The names of the files tell all but the calibration of Level 1, so the MTL file may be missing.</remarks>
internal static partial class Landsat
{
    /// <summary>The surface reflectance of every Level 2 product.</summary>
    public const double SurfaceScale = 2.75e-5, SurfaceOffset = -0.2;

    private static readonly string[] Roles = ["blue", "green", "red", "nir", "swir1", "swir2"];

    public static IEnumerable<Product> Read(Delivery delivery) =>
        from member in delivery.Members
        let name = FileName().Match(Delivery.FileNameOf(member))
        where name.Success
        group member by (Folder: Delivery.FolderOf(member), Id: name.Groups["id"].Value) into scene
        let described = scene.Where(member => member.Contains("_MTL.")).ToArray()
        where delivery.Entry is null ? described.Length > 0 || scene.Count() > 1 : described.Contains(delivery.Entry)
        select Scene(delivery, scene.Key.Id, [.. scene], described);

    private static Product Scene(Delivery delivery, string id, string[] files, string[] described)
    {
        // The text form comes with every product, and is read unless the user named another.
        string? source = delivery.Entry
            ?? described.OrderBy(file => !file.EndsWith(".txt", StringComparison.Ordinal)).FirstOrDefault();
        var metadata = source is null ? Metadata.None : Metadata.Read(delivery, source);
        string? File(string layer) => Array.Find(
            files, file => FileName().Match(Delivery.FileNameOf(file)).Groups["layer"].Value == layer);
        bool isSurface = id.Contains("_L2") || File("SR_B4") is not null;
        int satellite = id[3] - '0';
        IEnumerable<(int Number, string Role)> bands =
            id[1] == 'M' ? ((int[])(satellite < 4 ? [4, 5, 7] : [1, 2, 4])).Zip(Roles[1..])
            : ((int[])(satellite < 8 ? [1, 2, 3, 4, 5, 7] : [2, 3, 4, 5, 6, 7])).Zip(Roles);

        // Level 1 gives reflectance at the top of the atmosphere, but for the height of the sun.
        string group = isSurface ? "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS" : "LEVEL1_RADIOMETRIC_RESCALING";
        double sun = !isSurface && metadata.Number("SUN_ELEVATION") is > 0 and <= 90 and double elevation
            ? Math.Sin(double.DegreesToRadians(elevation))
            : 1;
        ProductBand Band(string file, int number, string role) => new(
            file,
            role,
            NoData: 0,
            metadata.Number($"REFLECTANCE_MULT_BAND_{number}", group) / sun ?? (isSurface ? SurfaceScale : null),
            metadata.Number($"REFLECTANCE_ADD_BAND_{number}", group) / sun ?? SurfaceOffset);
        return new Product(
            $"Landsat {satellite} Level {(isSurface ? 2 : 1)}",
            SheetNames.Date(metadata.Text("DATE_ACQUIRED") ?? id),
            [
                .. from band in bands
                   let file = File($"{(isSurface ? "SR_" : "")}B{band.Number}")
                   where file is not null
                   select Band(file, band.Number, band.Role),
            ],
            described)
        {
            Mask = File("QA_PIXEL"),
            MaskKind = MaskKind.QaPixel,
            CloudCover = metadata.Number("CLOUD_COVER"),
        };
    }

    [GeneratedRegex(
        @"^(?<id>L[COTEM]0[1-9]_\w+?_[0-9]{8}_[0-9]{8}_0[12](_T1|_T2|_RT)?)_"
        + @"((?<layer>(SR_)?B[1-7]|QA_PIXEL)\.(?i:tiff?)|MTL\.(txt|xml|json))\z")]
    private static partial Regex FileName();
}
