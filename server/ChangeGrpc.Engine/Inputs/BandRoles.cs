using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Inputs;

/// <summary>
/// What bands are: by the user's word, by a sensor's order, or by a file's own names and wavelengths.
/// </summary>
internal static partial class BandRoles
{
    public const string Red = "red";
    public const string Green = "green";
    public const string Blue = "blue";
    public const string Nir = "nir";
    public const string Yellow = "yellow";
    public const string Advice = "say what the bands are with --bands, such as red,green,blue,nir, or with --sensor";

    private const string Other = "other";
    private const string Four = "blue green red nir";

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

    public static IReadOnlyList<string> Visible { get; } = ["coastal", Blue, Green, Yellow, Red];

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

    public static void WarnOfIgnoredSensor(BandSettings settings, Run run) =>
        run.Ignores.Unless(settings.Bands.Count == 0, "bands already says what the bands are", "sensor");

    /// <summary>The source with the roles that the user gave, if any.</summary>
    /// <param name="listed">One for each band; these come before the sensor.</param>
    public static RasterSource Assign(RasterSource source, IReadOnlyList<string> listed, Sensor sensor)
    {
        if (listed.Count == 0 && sensor == Sensor.Unspecified)
        {
            return source;
        }

        string[] roles = listed.Count > 0 ? Listed(listed, source) : OfSensor(sensor, source);
        return source with
        {
            Bands =
            [
                .. source.Bands.Zip(
                    roles, (band, role) => band with { Description = role == Other ? $"band{band.Number}" : role }),
            ],
        };
    }

    private static string[] Listed(IReadOnlyList<string> listed, RasterSource source)
    {
        string[] roles = [.. listed.Select(word => FromName(word.Trim())
            ?? throw Refusal(
                $"bands has '{word}', which is none of {string.Join(", ", Known.Select(known => known.Role))}."))];
        if (roles.Where(
            role => role != Other).CountBy(role => role).FirstOrDefault(role => role.Value > 1).Key is { } twice)
        {
            throw Refusal($"bands has {twice} twice.");
        }

        return roles.Length == source.Bands.Count
            ? roles
            : throw Refusal($"bands names {roles.Length} bands, but {source} has {source.Bands.Count}.");
    }

    private static string[] OfSensor(Sensor sensor, RasterSource source)
    {
        // Sentinel-2 comes as a file for each band, named by its number and in any order.
        const string Sentinel = "coastal blue green red rededge x x nir x x swir1 swir2";
        string[] numbered = Sentinel.Split(' ');
        var numbers = source.Bands.Select(band => BandNumber().Match(band.Description)).ToArray();
        if (sensor == Sensor.Sentinel2
            && numbers.All(number => number.Success && int.Parse(number.Groups[1].Value) is > 0 and <= 12))
        {
            return
            [
                .. numbers.Select(number => number.Groups[2].Success
                    ? Other
                    : FromName(numbered[int.Parse(number.Groups[1].Value) - 1])!),
            ];
        }

        string[] layouts = sensor switch
        {
            Sensor.Worldview2 or Sensor.Worldview3 => [Four, "coastal blue green yellow red rededge nir nir2"],
            Sensor.Pleiades or Sensor.Naip => ["red green blue", "red green blue nir"],
            Sensor.Planetscope => [Four, "coastal blue x green yellow red rededge nir"],
            Sensor.Sentinel2 =>
            [
                Four, "blue green red rededge x x nir x swir1 swir2",
                "coastal blue green red rededge x x nir x x swir1 swir2",
                "coastal blue green red rededge x x nir x x x swir1 swir2",
            ],
            Sensor.Landsat => [Four, $"{Four} swir1 swir2", $"coastal {Four} swir1 swir2"],
            _ => [Four],
        };
        string[][] orders = [.. layouts.Select(layout => layout.Split(' '))];
        return orders.FirstOrDefault(order => order.Length == source.Bands.Count) is { } found
            ? [.. found.Select(word => FromName(word)!)]
            : throw Refusal(
                $"{sensor} images have {string.Join(" or ", orders.Select(order => order.Length))} bands, "
                + $"but {source} has {source.Bands.Count}. Give --bands instead.");
    }

    private static InvalidInputException Refusal(string message) =>
        new(Reasons.InvalidOption, message, "band_settings");

    [GeneratedRegex(@"(?:^|_)B(\d\d?)(A)?(?:$|_)", RegexOptions.IgnoreCase)]
    private static partial Regex BandNumber();
}
