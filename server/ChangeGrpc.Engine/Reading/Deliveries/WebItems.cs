using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>A STAC item at an address. Only the user's own process comes here, never a server.</summary>
internal static class WebItems
{
    private const string ItemName = "item.json";

    /// <summary>Null if the path is no address, or is that of a raster, which GDAL reads itself.</summary>
    public static Delivery? Open(DataFile file, OutputFolder scratch, CancellationToken cancellation)
    {
        if (!Uri.TryCreate(file.Path, UriKind.Absolute, out var address) || !IsWeb(address)
            || SheetNames.IsRaster(address.AbsolutePath) || Download(address, cancellation) is not { } item)
        {
            return null;
        }

        string copy = scratch.ScratchPath(".json");
        File.WriteAllBytes(copy, item);
        var delivery = new Delivery(file.Name)
        {
            Entry = ItemName,
            Follow = (_, asset) => Uri.TryCreate(address, asset, out var target) ? Raster(target) : null,
        };
        delivery.Add(ItemName, () => new DataFile(copy, file.Name, Trusted: false));
        return delivery;
    }

    /// <summary>A raster that GDAL reads by ranges, so that only the part that is needed is downloaded.</summary>
    public static DataFile? Raster(Uri address) => IsWeb(address)
        ? new DataFile($"/vsicurl/{address.AbsoluteUri}", Path.GetFileName(address.LocalPath), Trusted: false)
        : null;

    public static bool IsRemote(DataFile file) => file.Path.StartsWith("/vsicurl/", StringComparison.Ordinal);

    private static bool IsWeb(Uri address) => address.Scheme is "https" or "http";

    /// <summary>Null if what is there is not JSON.</summary>
    private static byte[]? Download(Uri address, CancellationToken cancellation)
    {
        using var client = new HttpClient { MaxResponseContentBufferSize = Delivery.LargestMetadata };
        try
        {
            byte[] body = client.GetByteArrayAsync(address, cancellation).GetAwaiter().GetResult();
            return body.AsSpan().TrimStart("\ufeff \t\r\n"u8) is [(byte)'{', ..] ? body : null;
        }
        catch (HttpRequestException failure) when (failure.HttpRequestError
            is HttpRequestError.ConfigurationLimitExceeded)
        {
            return null;
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException { InnerException: TimeoutException })
        {
            throw new InvalidInputException(
                Reasons.FileMissing,
                $"'{address.GetLeftPart(UriPartial.Path)}' could not be fetched: {failure.Message}");
        }
    }
}
