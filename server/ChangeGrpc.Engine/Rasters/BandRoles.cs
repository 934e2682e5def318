using System.Text.RegularExpressions;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>What bands can be, and how their names and wavelengths tell it.</summary>
internal static partial class BandRoles
{
    public const string Red = "red";
    public const string Green = "green";
    public const string Blue = "blue";
    public const string Nir = "nir";
    public const string Yellow = "yellow";
    public const string Other = "other";
    public const string Advice = "say what the bands are with --bands, such as red,green,blue,nir, or with --sensor";

    /// <summary>
    /// Each role with the other names that it goes by, and the nanometres that its centre lies between.
    /// </summary>
    private static readonly (string Role, string Names, int From, int To)[] Known =
    [
        ("coastal", "coastalblue coastalaerosol aerosol", 400, 450), (Blue, "b", 450, 515), (Green, "g", 540, 585),
        (Yellow, "y", 585, 625), (Red, "r", 625, 695), ("rededge", "re rededge1", 695, 730),
        (Nir, "n nir1 nearinfrared nearinfrared1 nearir nearir1 nir08", 770, 880),
        ("nir2", "nearinfrared2 nearir2", 880, 935),
        ("swir1", "swir swir16", 1550, 1750), ("swir2", "swir22", 2050, 2350), ("pan", "panchromatic", 0, 0),
        (Other, "- x", 0, 0),
    ];

    public static IEnumerable<string> All => Known.Select(known => known.Role);

    public static IReadOnlyList<string> Colors { get; } = [Red, Green, Blue];

    public static IReadOnlyList<string> Visible { get; } = ["coastal", Blue, Green, Yellow, Red];

    /// <summary>Whether a name is that of a polarisation, or of a measure of backscatter.</summary>
    public static bool IsRadar(string name) => RadarName().IsMatch(name);

    /// <summary>The role that a name stands for, or null.</summary>
    public static string? FromName(string name)
    {
        string plain = name == "-" ? name : string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return Known.FirstOrDefault(known => known.Role == plain || known.Names.Split(' ').Contains(plain)).Role;
    }

    /// <summary>
    /// The bands with the roles that their wavelengths tell; of several in one range, the middlemost has it.
    /// </summary>
    public static SourceBand[] FromWavelengths(SourceBand[] bands, double?[] nanometres)
    {
        foreach (var (role, _, from, to) in Known.Where(known => bands.All(band => band.Role != known.Role)))
        {
            var within = Enumerable.Range(0, bands.Length)
                .Where(band => nanometres[band] >= from && nanometres[band] < to);
            foreach (int band in within.OrderBy(band => Math.Abs(nanometres[band]!.Value - (from + to) / 2.0)).Take(1))
            {
                bands[band] = bands[band] with { Description = role };
            }
        }

        return bands;
    }

    [GeneratedRegex("(?<![a-z])([vh]{2}(?![a-z])|(sigma|gamma|beta)_?0|backscatter)", RegexOptions.IgnoreCase)]
    private static partial Regex RadarName();
}
