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
    /// <param name="isSeries">Whether a variable may have many times.</param>
    public static Delivery Open(DataFile file, RasterDataset container, bool isSeries)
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
            if (info.Bands.Count > 1 && !isSeries)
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
        var date = TimeAxis.Of(dataset)?.DayOf(dataset, 1)
            ?? SheetNames.Date(dataset.Item("NC_GLOBAL#time_coverage_start"));
        return (variable, dataset.Describe(), date);
    }

    [GeneratedRegex(@"^(lat|lon|latitude|longitude|.*_(bnds|bounds))\z", RegexOptions.IgnoreCase)]
    private static partial Regex Coordinate();
}
