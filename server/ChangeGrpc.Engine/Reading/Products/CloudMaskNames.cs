using System.Text.RegularExpressions;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>What providers call their cloud masks, as files, bands and assets.</summary>
internal static partial class CloudMaskNames
{
    /// <summary>Unspecified if the name is no mask's.</summary>
    public static MaskKind KindOf(string name) =>
        Names().Match(name).Groups.Values.Skip(1).FirstOrDefault(group => group.Success) is { } kind
            ? Enum.Parse<MaskKind>(kind.Name)
            : MaskKind.Unspecified;

    /// <summary>Whether a band holds a provider's other notes on quality, and so no light.</summary>
    public static bool IsAuxiliary(string name) => Auxiliary().IsMatch(name);

    public static string Title(MaskKind kind) => kind switch
    {
        MaskKind.Scl => "Sentinel-2's scene classes (SCL)",
        MaskKind.Probability => "a probability of cloud",
        MaskKind.MskClassi => "Sentinel-2's MSK_CLASSI",
        MaskKind.QaPixel => "Landsat's QA_PIXEL",
        MaskKind.Fmask => "Fmask",
        MaskKind.Udm2 => "PlanetScope's UDM2",
        _ => "a plain cloud mask",
    };

    [GeneratedRegex(
        "(?<![a-z0-9])((?<Scl>scl)|(?<QaPixel>qa_pixel)|(?<Fmask>fmask)|(?<Udm2>udm2)"
        + "|(?<Binary>(msk_classi_(opaque|cirrus)|qa60|clm|cloud[ _]?mask)$)|(?<MskClassi>msk_classi(?!_snow))"
        + "|(?<Probability>cldprb|clp|cloud[ _]?prob(ability)?))(?![a-z0-9])",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Names();

    [GeneratedRegex(
        "(^|_)(aot|wvp|tci(_[rgb])?|qa[12]0|qa_radsat|qa_aerosol|msk_snwprb|msk_classi_snow_ice)(_[126]0m)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Auxiliary();
}
