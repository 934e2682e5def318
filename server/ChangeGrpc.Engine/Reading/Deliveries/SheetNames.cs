using System.Globalization;
using System.Text.RegularExpressions;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>What the name of a delivered file tells.</summary>
internal static partial class SheetNames
{
    /// <summary>
    /// Whether it is a raster's. A VRT is not counted, as it usually stands for the files that lie beside it.
    /// </summary>
    public static bool IsRaster(string name) => RasterEnding().IsMatch(name);

    public static bool IsArchive(string name) => ArchiveEnding().IsMatch(name);

    /// <summary>The first day that is spelled in it, as 2018-06-29 or 20180629.</summary>
    public static DateOnly? Date(string name) => Day().Matches(name)
        .Select(day => DateOnly.TryParseExact(
            day.Value.Replace("-", ""), "yyyyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : (DateOnly?)null)
        .FirstOrDefault(date => date is not null);

    [GeneratedRegex(
        @"\.(tiff?|jp2|j2k|png|jpe?g|img|ecw|sid|bil|bsq|bip|dat|asc|ntf|pix|rst|gpkg)\z", RegexOptions.IgnoreCase)]
    private static partial Regex RasterEnding();

    [GeneratedRegex(@"\.(zip|tar|tgz|tar\.gz)\z", RegexOptions.IgnoreCase)]
    private static partial Regex ArchiveEnding();

    [GeneratedRegex("(?<![0-9])(19|20)[0-9]{2}(-?)[01][0-9]\\2[0-3][0-9](?![0-9])")]
    private static partial Regex Day();
}
