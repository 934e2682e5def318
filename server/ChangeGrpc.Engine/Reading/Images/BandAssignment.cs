using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using static ChangeGrpc.Engine.Rasters.BandRoles;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Gives bands their roles by the user's word, or by a sensor's order.</summary>
internal static partial class BandAssignment
{
    private const string Four = "blue green red nir";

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

        if (listed.Count == 0 && sensor == Sensor.Radar)
        {
            SourceBand AsRadar(SourceBand band) =>
                BandRoles.IsRadar(band.Description) ? band : band with { Description = $"backscatter{band.Number}" };
            return source with { Bands = [.. source.Bands.Select(AsRadar)] };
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
                $"bands has '{word}', which is none of {string.Join(", ", All)}."))];
        var counts = roles.Where(role => role != Other).CountBy(role => role);
        if (counts.FirstOrDefault(role => role.Value > 1).Key is { } twice)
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
