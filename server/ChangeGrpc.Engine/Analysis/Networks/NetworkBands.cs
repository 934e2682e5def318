using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Finds the bands that a network takes among those of a pair.</summary>
internal static class NetworkBands
{
    /// <summary>Their places, from 0. If the settings name none, they are given those that were assumed.</summary>
    /// <param name="count">How many the network takes, if that is fixed.</param>
    public static int[] Find(RasterSource image, int? count, NetworkSettings settings, NetworkFile network, Run run)
    {
        var wanted = settings.NetworkBands;
        string names = NetworkFile.Plain(string.Join(", ", image.Names), longest: 120);
        string has = $"{Words.Count(image.Names.Count, "band")} ({names})";
        if (wanted.Count == 0)
        {
            wanted.Add(Assume(image, count) ?? throw network.Refusal(
                $"takes {Words.Count(count!.Value, "band")} of each date and does not say which, and the images have "
                + $"{has}. Give --network-bands, as roles such as red,green,blue or as numbers"));
            if (image.Names.Count > 1)
            {
                run.Warn(
                    "NETWORK_ASSUMED",
                    $"The network does not say which bands it takes, so it was given {string.Join(',', wanted)}. "
                    + "If it was trained on others or in another order, give --network-bands.");
            }
        }

        if (count is { } fixedCount && wanted.Count != fixedCount)
        {
            throw network.Refusal(
                $"takes {Words.Count(fixedCount, "band")} of each date, but network-bands names {wanted.Count}");
        }

        return
        [
            .. wanted.Select(band => Place(image, band.Trim()) is >= 0 and int place ? place : throw network.Refusal(
                $"takes the band {NetworkFile.Quote(band)}, but the images have {has}. Say what their bands are with "
                + "--bands or --sensor, or give --network-bands as numbers")),
        ];
    }

    private static IEnumerable<string>? Assume(RasterSource image, int? count) =>
        count == BandRoles.Colors.Count && image.Has([.. BandRoles.Colors]) ? BandRoles.Colors
        : (count ?? image.Names.Count) == image.Names.Count ? image.Names.Select((_, place) => $"{place + 1}")
        : null;

    /// <summary>By a number, a band's own name or a role; negative if there is no such band.</summary>
    private static int Place(RasterSource image, string band)
    {
        if (int.TryParse(band, out int number))
        {
            return number >= 1 && number <= image.Names.Count ? number - 1 : -1;
        }

        int named = image.Names.ToList().FindIndex(name => name.Equals(band, StringComparison.OrdinalIgnoreCase));
        return named < 0 && BandRoles.FromName(band) is { } role ? image.Place(role) : named;
    }
}
