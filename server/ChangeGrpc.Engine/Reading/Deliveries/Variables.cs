using System.Globalization;
using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>A netCDF file, or another container, with a variable for each band.</summary>
/// <remarks>
/// Each becomes a member named DATE/PLACE/VARIABLE.tif, which keeps the date and the order in an upload.
/// </remarks>
internal static partial class Variables
{
    public static Delivery Open(DataFile file, RasterDataset container)
    {
        var found = (
            from dataset in container.Subdatasets
            let name = dataset[(dataset.AsSpan().LastIndexOfAny(":/") + 1)..].Trim('"')
            where !Coordinate().IsMatch(name)
            select Describe(new DataFile(dataset, name, Trusted: true))).ToArray();
        long Pixels(RasterGrid grid) => (long)grid.Width * grid.Height;
        long most = found.Select(variable => Pixels(variable.Info.Grid)).DefaultIfEmpty().Max();

        // Bands may have a sixth of the finest resolution. What is smaller still is a table of angles or bounds.
        var delivery = new Delivery(file.Name);
        var bands = found.Where(each => Pixels(each.Info.Grid) * 40 > most);
        foreach (var (place, (variable, info, date)) in bands.Index())
        {
            if (info.Bands.Count > 1)
            {
                throw new InvalidInputException(
                    Reasons.UnsuitableData,
                    $"The variable '{variable.Name}' of '{file.Name}' has {info.Bands.Count} times or levels, and a "
                    + $"date has one. Save each date as a file, or name one raster, such as {variable.Path}.");
            }

            delivery.Add($"{date?.ToString("O") ?? "undated"}/{place + 1}/{variable.Name}.tif", () => variable);
        }

        return delivery;
    }

    private static (DataFile File, RasterInfo Info, DateOnly? Date) Describe(DataFile variable)
    {
        using var dataset = RasterFiles.OpenDataset(variable);
        return (variable, dataset.Describe(), DateOf(dataset));
    }

    /// <summary>By the CF conventions, a time counts from a day that its unit names.</summary>
    private static DateOnly? DateOf(RasterDataset dataset)
    {
        foreach (string axis in (string[])["time", "t"])
        {
            var unit = TimeUnit().Match(dataset.Item($"{axis}#units"));
            string value = dataset.Item($"NETCDF_DIM_{axis}_VALUES").Trim('{', '}');
            if (unit.Success && double.TryParse(value, CultureInfo.InvariantCulture, out double count)
                && DateTimeOffset.TryParse(unit.Groups[2].Value, CultureInfo.InvariantCulture, out var start))
            {
                double days =
                    count / unit.Groups[1].Value switch { "day" => 1, "hour" => 24, "minute" => 1440, _ => 86400 };
                double day = Math.Floor(start.Ticks / (double)TimeSpan.TicksPerDay + days);
                return day >= 0 && day <= DateOnly.MaxValue.DayNumber ? DateOnly.FromDayNumber((int)day) : null;
            }
        }

        return SheetNames.Date(dataset.Item("NC_GLOBAL#time_coverage_start"));
    }

    [GeneratedRegex(@"^(lat|lon|latitude|longitude|.*_(bnds|bounds))\z", RegexOptions.IgnoreCase)]
    private static partial Regex Coordinate();

    [GeneratedRegex("^(day|hour|minute|second)s? since (.+)")]
    private static partial Regex TimeUnit();
}
