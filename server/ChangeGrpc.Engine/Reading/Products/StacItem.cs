using System.Text.Json;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>A STAC item, of version 0.7 to 1.1, with its eo and raster extensions.</summary>
internal sealed class StacItem(Delivery delivery, string member, JsonElement item)
{
    private static readonly string[] Roles = ["blue", "green", "red", "nir", "swir1", "swir2"];

    private readonly JsonElement properties = Child(item, "properties");

    public static IEnumerable<Product> Read(Delivery delivery)
    {
        string[] candidates = delivery.Entry is { } entry ? [entry] : [.. delivery.Members];
        foreach (string member in candidates.Where(name => Path.GetExtension(name) is ".json" or ".geojson"))
        {
            if (Parse(delivery, member) is { } found && Text(found, "type") == "Feature"
                && Child(found, "assets").ValueKind == JsonValueKind.Object
                && new StacItem(delivery, member, found).Scene() is var scene
                && (scene.Bands.Count > 0 || delivery.Entry is not null))
            {
                yield return scene;
            }
        }
    }

    private static JsonElement? Parse(Delivery delivery, string member)
    {
        if (delivery.Entry is null && new FileInfo(delivery.File(member).Path).Length > Delivery.LargestMetadata)
        {
            return null;
        }

        try
        {
            // Writing it out again decodes every string, so that a broken one is met here.
            var parsed = JsonElement.Parse(delivery.Text(member));
            _ = JsonSerializer.SerializeToUtf8Bytes(parsed);
            return parsed;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return delivery.Entry is null
                ? null
                : throw delivery.Refusal(member, $"is damaged: {failure.Message.TrimEnd('.')}");
        }
    }

    private static JsonElement Child(JsonElement owner, string name) =>
        owner.ValueKind == JsonValueKind.Object && owner.TryGetProperty(name, out var child) ? child : default;

    private static JsonElement[] Items(JsonElement owner, string name) =>
        Child(owner, name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    private static string? Text(JsonElement owner, string name) =>
        Child(owner, name) is { ValueKind: not (JsonValueKind.Undefined or JsonValueKind.Null) } child
            ? child.ToString()
            : null;

    private Product Scene()
    {
        var assets = Child(item, "assets").EnumerateObject().Where(asset => IsRaster(asset.Value)).ToArray();

        // A true-colour picture has bands of the same names as the data, and is the last resort.
        var offers = assets.SelectMany(Offers).OrderBy(offer => offer.Rank).ToLookup(offer => offer.Band.Role);
        ProductBand[] bands =
        [
            .. Roles.SelectMany(role => offers[role]
                .Select(offer => Locate(offer.Asset) is { } file ? offer.Band with { Member = file } : null)
                .OfType<ProductBand>()
                .Take(1)),
        ];
        var (mask, kind) = assets
            .Select(asset => (Asset: asset, Kind: CloudMaskNames.KindOf(asset.Name)))
            .Where(each => each.Kind != MaskKind.Unspecified)
            .OrderBy(each => each.Kind is MaskKind.Probability or MaskKind.Binary)
            .Select(each => (File: Locate(each.Asset), each.Kind))
            .FirstOrDefault(each => each.File is not null);
        if (bands.Length == 0 && member == delivery.Entry)
        {
            throw delivery.Refusal(member, offers.Count == 0
                ? "is a STAC item with no raster whose bands are named, such as red or nir"
                : "is a STAC item whose rasters are neither beside it nor at https addresses. Download them");
        }

        string? platform = Text(properties, "platform") ?? Text(properties, "eo:platform");
        return new Product(
            $"STAC item{(platform is null ? "" : $" of {platform}")}",
            SheetNames.Date(Text(properties, "datetime") ?? Text(properties, "start_datetime") ?? ""),
            bands,
            [member])
        {
            Mask = mask,
            MaskKind = kind,
            CloudCover = Metadata.ToNumber(Text(properties, "eo:cloud_cover")),
        };
    }

    private static bool IsRaster(JsonElement asset) => Text(asset, "href") is { } address
        && !Items(asset, "roles").Any(role => role.ToString() is "thumbnail" or "overview")
        && (Text(asset, "type") is { } type && (type.Contains("tiff") || type.Contains("jp2"))
            || SheetNames.IsRaster(address.Split('?')[0]));

    /// <summary>The bands of an asset that have a role. Those of a lower rank are preferred.</summary>
    private IEnumerable<(JsonProperty Asset, ProductBand Band, int Rank)> Offers(JsonProperty asset)
    {
        var listed = Items(asset.Value, "bands") is [_, ..] bands ? bands : Items(asset.Value, "eo:bands");
        foreach (var (place, entry) in listed.DefaultIfEmpty().Index())
        {
            // Before version 1, an asset's bands were places in a list of the item's.
            var band = entry.ValueKind == JsonValueKind.Number && entry.TryGetInt32(out int index)
                ? Items(properties, "eo:bands").ElementAtOrDefault(index)
                : entry;
            var raster = Items(asset.Value, "raster:bands").ElementAtOrDefault(place);
            string? Fact(string name) => ((JsonElement[])[band, raster, asset.Value])
                .SelectMany(
                    owner => (string?[])[Text(owner, name), Text(owner, $"eo:{name}"), Text(owner, $"raster:{name}")])
                .FirstOrDefault(text => text is not null);
            string name = Fact("common_name") ?? Text(band, "name") ?? (listed.Length > 1 ? "" : asset.Name);
            if (BandRoles.FromName(name) is { } role)
            {
                var (scale, offset) = Calibration(asset.Value, Fact("scale"), Fact("offset"));
                bool isPicture = asset.Name == "visual"
                    || Items(asset.Value, "roles").Any(each => each.ToString() == "visual");
                float nodata = (float?)Metadata.ToNumber(Fact("nodata")) ?? float.NaN;
                yield return (
                    asset,
                    new ProductBand("", role, nodata, isPicture ? null : scale, offset, place + 1),
                    (isPicture ? 2 : 0) + (name == "nir08" ? 1 : 0));
            }
        }
    }

    /// <summary>What the item states, or else what holds for the missions whose catalogues leave it out.</summary>
    private (double? Scale, double Offset) Calibration(JsonElement asset, string? scale, string? offset)
    {
        bool isApplied = Child(properties, "earthsearch:boa_offset_applied").ValueKind == JsonValueKind.True;
        return Metadata.ToNumber(scale) is { } stated ? (stated, isApplied ? 0 : Metadata.ToNumber(offset) ?? 0)
            : Metadata.ToNumber(Text(properties, "s2:processing_baseline")) is { } baseline
                ? (1e-4, baseline >= 4 && !isApplied ? -0.1 : 0)
            : Text(asset, "href")!.Contains("_SR_B") ? (Landsat.SurfaceScale, Landsat.SurfaceOffset)
            : (null, 0);
    }

    /// <summary>The member that holds an asset: one that was downloaded with the item, or else a new one.</summary>
    private string? Locate(JsonProperty asset)
    {
        string address = Text(asset.Value, "href")!;
        string path = Uri.UnescapeDataString(address.Split('?')[0]);
        string folder = Delivery.FolderOf(member);

        // This is where a client puts an asset when it packs the item for a server.
        string packed = $"{folder}assets/{Uri.EscapeDataString(asset.Name)}.tif";
        string[] near = [packed, folder + path.Replace("./", ""), folder + Delivery.FileNameOf(path)];
        if (near.Where(name => !path.StartsWith("..", StringComparison.Ordinal) || name == packed)
            .FirstOrDefault(delivery.Has) is { } found)
        {
            return found;
        }

        if (delivery.Follow(member, address) is not { } file)
        {
            return null;
        }

        delivery.Add(packed, () => file);
        return packed;
    }
}
