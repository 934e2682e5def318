using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>
/// Chooses the bands that a series is compared in, finds them in each date, and says what they tell.
/// </summary>
internal static partial class LookBands
{
    public const int Most = 4;

    /// <summary>Those that show most of the ground and least of the air come first.</summary>
    private static readonly string[] Preferred =
        [BandRoles.Red, BandRoles.Nir, "swir1", BandRoles.Green, "swir2", BandRoles.Blue];

    /// <summary>The index of a history, as far as the reference's image tells it.</summary>
    public static SeriesHistory Choose(RasterSource reference, Run run)
    {
        int count = reference.Bands.Count;
        int[] named = [.. Preferred.Select(reference.Place).Where(place => place >= 0).Take(Most).Order()];
        int[] places = count <= Most ? [.. Enumerable.Range(0, count)]
            : named.Length >= Most - 1 ? named
            : [.. Enumerable.Range(0, Most).Select(band => (2 * band + 1) * count / (2 * Most))];
        var image = reference.Select(places.Select(place => place + 1));
        var radar = image.IsRadar ? RadarLevels.Fit(new ImagePair(image, image), run).Scales : null;
        var index = new SeriesHistory { ImageBands = count };
        foreach (var (band, place) in places.Index())
        {
            index.Bands.Add(new HistoryBand { Name = reference.Bands[place].Role ?? "", Place = place + 1 });
            if (radar?[band].Floor is { } floor)
            {
                index.Bands[^1].RadarFloor = floor;
            }
        }

        return index;
    }

    /// <summary>The bands of a date that a history keeps. Radar comes as levels without speckle.</summary>
    public static RasterSource Of(RasterSource date, SeriesHistory index)
    {
        int[] byName = [.. index.Bands.Select(band => band.Name == "" ? 0 : date.Place(band.Name) + 1)];
        bool isContradicted = index.Bands.Any(band => band.Place <= date.Bands.Count
            && BandRoles.FromName(band.Name) is { } role && BandRoles.FromName(date.Bands[band.Place - 1].Description)
                is { } other && other != role);
        var image = !byName.Contains(0) ? date.Select(byName)
            : date.Bands.Count == index.ImageBands && !isContradicted ? date.Select(index.Bands.Select(b => b.Place))
            : index.ImageBands == 1 && !IsIndex(index) ? BandMatching.Brightness(date)
            : throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{date} has the bands {string.Join(", ", date.Names)}, but the series is compared in "
                + $"{string.Join(", ", Names(index))}, as its image of {index.Reference} has them. Give every date "
                + "the same bands, or name them in the files.",
                "images");
        return IsRadar(index)
            ? RasterSource.Of(
                new Despeckling(
                    image, [.. index.Bands.Select(b => new Backscatter(b.HasRadarFloor ? b.RadarFloor : null))]),
                image,
                image.Bands.Take(index.Bands.Count))
            : image;
    }

    public static IEnumerable<string> Names(SeriesHistory index) =>
        index.Bands.Select(band => band.Name == "" ? $"band{band.Place}" : band.Name);

    public static bool IsRadar(SeriesHistory index) => index.Bands.All(band => BandRoles.IsRadar(band.Name));

    /// <summary>Whether a value means the same at every date, so that none needs a gain.</summary>
    public static bool IsCalibrated(SeriesHistory index) =>
        IsRadar(index) || IsIndex(index) || index.Looks.All(look => look.IsScaled || look.ClearShare == 0);

    /// <summary>Null if the bands tell neither plants nor water.</summary>
    public static BreakTypes? Types(SeriesHistory index)
    {
        int Place(string role) => index.Bands.Select(band => band.Name).ToList().IndexOf(role);
        BandIndex? Difference(string high, string low, double from, double step) =>
            Place(high) >= 0 && Place(low) >= 0 ? new BandIndex(Place(high), Place(low), from, step) : null;

        // An index that was stored as whole numbers is in ten thousandths.
        double unit = index.Looks.SelectMany(look => look.Centers).Any(center => Math.Abs(center) > 255) ? 10_000 : 1;
        BandIndex? Named(Regex name, double from, double step) =>
            index.Bands is [var only] && name.IsMatch(only.Name) ? new(0, null, from * unit, step * unit) : null;
        var types = new BreakTypes(
            Named(PlantIndex(), 0.2, 0.1) ?? Difference(BandRoles.Nir, BandRoles.Red, 0.2, 0.1)
                ?? Difference(BandRoles.Green, BandRoles.Red, 0.03, 0.05),
            Named(WaterIndex(), 0, 0.1) ?? Difference(BandRoles.Green, BandRoles.Nir, 0.05, 0.15));
        return types is (null, null) ? null : types;
    }

    /// <summary>The places of the bands that a picture shows as red, green and blue, or as grey.</summary>
    public static int[] Shown(SeriesHistory index)
    {
        var names = index.Bands.Select(band => band.Name).ToList();
        string[][] schemes =
        [
            [.. BandRoles.Colors], ["swir1", BandRoles.Nir, BandRoles.Red],
            [BandRoles.Nir, BandRoles.Red, BandRoles.Green],
        ];
        return schemes.Select(scheme => Array.ConvertAll(scheme, names.IndexOf)).FirstOrDefault(
            places => !places.Contains(-1), names.Count < 3 ? [0] : [0, 1, 2]);
    }

    private static bool IsIndex(SeriesHistory index) => index.Looks.Any(look => look.IsIndex)
        || (index.Bands is [var only] && (PlantIndex().IsMatch(only.Name) || WaterIndex().IsMatch(only.Name)));

    [GeneratedRegex("(?<![a-z])(g?ndvi|evi|m?savi|nbr|ndre)(?![a-z])")]
    private static partial Regex PlantIndex();

    [GeneratedRegex("(?<![a-z])m?ndwi(?![a-z])")]
    private static partial Regex WaterIndex();

    private sealed record Despeckling(RasterSource Image, Backscatter[] Scales) : IVirtualRaster
    {
        public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
        {
            using var read = context.Read(Image, Rectangle.Inflate(window, Backscatter.Halo, Backscatter.Halo));
            using var levels = new BandStack(bands.Select(band => Scales[band - 1].Level(read[band - 1])));
            return new BandStack(levels.Select(level => Backscatter.Despeckle(level, window)));
        }
    }
}
