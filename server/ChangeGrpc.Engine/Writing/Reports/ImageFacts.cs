using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>What an image was understood to be, in words.</summary>
internal static class ImageFacts
{
    public static string InShort(ImageInfo image) => image.Form + (image.Date.Length > 0 ? $", of {image.Date}" : "");

    public static IEnumerable<(string Label, string Value)> Of(ImageInfo image)
    {
        yield return ("Understood as", image.Form);
        yield return ("Date", image.Date.Length > 0 ? image.Date : "not known");
        yield return ("Bands", string.Join(", ", image.Bands.Select(Band))
            + (image.Bands.Count > 1 && image.Bands.All(band => band.Role == "")
                ? "; their roles are not known"
                : ""));
        yield return ("Values", image.Bands.DistinctBy(band => (band.Scale, band.Offset)).ToArray() switch
        {
            [{ Scale: 1, Offset: 0 }] => "as stored",
            [var all] =>
                $"stored × {all.Scale:0.#########} {(all.Offset < 0 ? '−' : '+')} {Math.Abs(all.Offset):0.#####}",
            _ => "scaled band by band",
        });
        string share = image.HasCloudShare ? Words.Share(image.CloudShare) : "";
        yield return ("Clouds", (image.CloudMask, share) switch
        {
            ("", "") => "no provider's mask",
            ("", _) => $"{share}, says the provider; no mask is applied",
            (_, "") => $"left out by {image.CloudMask}",
            _ => $"{share}, left out by {image.CloudMask}",
        });
    }

    private static string Band(ImageBand band) =>
        band.Role == "" || band.Role == band.Name ? band.Name : $"{band.Name} ({band.Role})";
}
