using System.Globalization;
using System.Text.RegularExpressions;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>
/// The time axis of a netCDF variable. By the CF conventions it counts from a day that its unit names.
/// </summary>
/// <remarks>It is read from GDAL's metadata, which a copy as GeoTIFF keeps.</remarks>
/// <param name="Start">In days from the first of the calendar.</param>
/// <param name="Step">The days in one of its units.</param>
internal sealed partial record TimeAxis(string Name, double Start, double Step)
{
    /// <summary>Null if the raster has none.</summary>
    public static TimeAxis? Of(RasterDataset dataset) => (
        from name in dataset.Item("NETCDF_DIM_EXTRA").Trim('{', '}').Split(',')
        let unit = Unit().Match(dataset.Item($"{name}#units"))
        where unit.Success
        let start = StartOf(unit.Groups[2].Value)
        where start is not null
        select new TimeAxis(name, start.Value, 1 / unit.Groups[1].Value switch
        {
            "day" => 1,
            "hour" => 24,
            "minute" => 1440,
            "second" => 86_400,
            "millisecond" => 86_400e3,
            "microsecond" => 86_400e6,
            _ => 86_400e9,
        })).FirstOrDefault();

    /// <param name="band">Counts from 1.</param>
    public DateOnly? DayOf(RasterDataset dataset, int band) =>
        double.TryParse(dataset.BandItem(band, $"NETCDF_DIM_{Name}"), CultureInfo.InvariantCulture, out double count)
            && Math.Floor(Start + count * Step + 1e-6) is >= 0 and var day && day <= DateOnly.MaxValue.DayNumber
            ? DateOnly.FromDayNumber((int)day)
            : null;

    private static double? StartOf(string text) =>
        DateTimeOffset.TryParse(text.Replace(" UTC", ""), CultureInfo.InvariantCulture, out var start)
            ? start.Ticks / (double)TimeSpan.TicksPerDay
            : null;

    [GeneratedRegex("^(day|hour|minute|(?:milli|micro|nano)?second)s? since (.+)")]
    private static partial Regex Unit();
}
