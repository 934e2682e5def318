using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Decides which band of the later image is compared with which of the earlier.</summary>
internal static class BandMatching
{
    /// <summary>The two sources with equally many bands, in the same order.</summary>
    public static (RasterSource Before, RasterSource After) Match(RasterSource before, RasterSource after, Run run)
    {
        if (SharedRoles(before, after) is { } roles)
        {
            run.Warn(
                "BANDS_MATCHED",
                $"{before} and {after} have different bands; only {string.Join(", ", roles)} were compared.");
            RasterSource Shared(RasterSource date) => date.Select(roles.Select(role => date.Place(role) + 1));
            return (Shared(before), Shared(after));
        }

        if (before.Bands.Count == after.Bands.Count)
        {
            after = Reorder(before, after, run);

            // What only the later file tells of the bands holds for both.
            bool agree = before.Bands.Zip(after.Bands)
                .All(pair => pair.First.Role is null || pair.First.Role == pair.Second.Role);
            return (agree ? before.WithRolesOf(after.Bands) : before, after);
        }

        string counts = $"{before} has {before.Bands.Count} band(s) and {after} has {after.Bands.Count}";
        if (before.Bands.Count == 1 || after.Bands.Count == 1)
        {
            run.Warn("BANDS_MATCHED", $"{counts}, so only their brightness was compared.");
            return (Brightness(before), Brightness(after));
        }

        var shared = before.Bands
            .Join(after.Bands, band => band.Role, band => band.Role, (first, second) => (first, second))
            .DistinctBy(pair => pair.first.Role)
            .ToArray();
        if (shared.Length != Math.Min(before.Bands.Count, after.Bands.Count))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{counts}, and their names do not tell which belong together. Choose the bands to compare with "
                + "--bands and --after-bands.");
        }

        run.Warn(
            "BANDS_MATCHED",
            $"{counts}; only {string.Join(", ", shared.Select(pair => pair.first.Name))} were compared.");
        return (
            before with { Bands = [.. shared.Select(pair => pair.first)] },
            after with { Bands = [.. shared.Select(pair => pair.second)] });
    }

    /// <summary>
    /// The roles that both are named to have, if each date also has a band that the other lacks; otherwise null.
    /// </summary>
    private static string[]? SharedRoles(RasterSource before, RasterSource after)
    {
        static string[] Named(RasterSource date) =>
        [
            .. date.Bands.Select(band => BandRoles.FromName(band.Description)).OfType<string>()
                .Except([BandRoles.Other]),
        ];
        string[] earlier = Named(before), later = Named(after), shared = [.. earlier.Intersect(later)];
        static bool IsWithin(RasterSource one, RasterSource other) =>
            one.Bands.All(band => other.Bands.Any(each => each.Role == band.Role));

        return shared.Length < 2 || IsWithin(before, after) || IsWithin(after, before)
            || (before.Bands.Count == after.Bands.Count && earlier.SequenceEqual(later))
            ? null
            : shared;
    }

    /// <summary>Only names can overrule the order: colour tags are often a writer's default.</summary>
    private static RasterSource Reorder(RasterSource before, RasterSource after, Run run)
    {
        string?[] Names(RasterSource source) =>
            [.. source.Bands.Select(band => band.Description.Length > 0 ? band.Role : null)];
        (string?[] wanted, string?[] given) = (Names(before), Names(after));
        if (wanted.SequenceEqual(given) || wanted.Contains(null) || wanted.Intersect(given).Count() < wanted.Length)
        {
            return after;
        }

        run.Warn(
            "BANDS_MATCHED",
            $"The bands of {after} are in another order than those of {before}, and were matched by name.");
        return after with { Bands = [.. wanted.Select(name => after.Bands[Array.IndexOf(given, name)])] };
    }

    public static RasterSource Brightness(RasterSource source)
    {
        SourceBand[] visible = [.. source.Bands.Where(band => BandRoles.Colors.Contains(band.Role))];
        var bands = visible.Length == BandRoles.Colors.Count ? visible : source.Bands;
        return source with { Bands = bands, AsBrightness = true };
    }
}
