using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Point = NetTopologySuite.Geometries.Point;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>The rows of a text table or a sheet as features. A row that gives no place has no geometry.</summary>
internal static class FeatureTable
{
    /// <param name="rows">Those under the header, each with what a message calls it.</param>
    public static FeatureLayer Read(
        DataFile file,
        string name,
        TableHeader header,
        IEnumerable<(string Place, string[] Cells)> rows,
        char separator)
    {
        string[] heads = header.Heads;
        int[] others =
        [
            .. Enumerable.Range(0, heads.Length)
                .Where(column => column != header.X && column != header.Y && heads[column].Length > 0),
        ];
        List<(byte[]? Wkb, string[] Values)> features = [];
        HashSet<int> systems = [];
        foreach (var (place, cells) in rows.Where(row => row.Cells.Any(cell => cell.Length > 0)))
        {
            if (cells.Skip(heads.Length).Any(cell => cell.Length > 0))
            {
                throw Refusal(file, $"has more cells than columns in {place}. " + (header.Y is null
                    ? "A geometry with commas in it must stand in double quotes"
                    : "If commas are its decimal marks, save it with semicolons between the cells"));
            }

            string Cell(int column) => column < cells.Length ? cells[column] : "";
            InvalidInputException Unclear(int column, string wanted) => Refusal(
                file, $"has '{Shortened(Cell(column))}' for {heads[column]} in {place}, which is not {wanted}");
            double Coordinate(int column) =>
                TypedText.Number(Cell(column).TrimEnd('°'), separator) ?? throw Unclear(column, "clearly a number");

            byte[]? wkb = null;
            if (!TypedText.IsMissing(Cell(header.X)) && !TypedText.IsMissing(Cell(header.Y ?? header.X)))
            {
                var geometry = header.Y is { } y
                    ? new CellGeometry(new Point(Coordinate(header.X), Coordinate(y)).AsBinary(), null)
                    : CellGeometry.Parse(Cell(header.X)) ?? throw Unclear(header.X, "a geometry in WKT or GeoJSON");
                wkb = geometry.Wkb;
                if (geometry.Epsg is { } code && systems.Add(code) && systems.Count > 1)
                {
                    throw Refusal(file, $"changes to another coordinate system, EPSG:{code}, in {place}");
                }
            }

            features.Add((wkb, [.. others.Select(Cell)]));
        }

        return new FeatureLayer(
            file,
            name,
            [.. others.Select(column => heads[column])],
            header.AreDegrees ? FeaturePlacer.Degrees : systems.Select(code => $"EPSG:{code}").FirstOrDefault(),
            field => WithField(features, field, separator))
        {
            IsText = header.Y is null,
        };
    }

    public static InvalidInputException WithoutHeader(DataFile file) => Refusal(
        file,
        "has no header with the columns x and y, easting and northing, or longitude and latitude, "
        + "and no column of WKT or GeoJSON");

    public static InvalidInputException Refusal(DataFile file, string problem) =>
        new(Reasons.FileUnreadable, $"'{file.Name}' {problem}.");

    /// <summary>Among numbers, "NA" or "None" is a blank. Among names it may be a name.</summary>
    private static List<VectorFeature> WithField(List<(byte[]? Wkb, string[] Values)> rows, int? field, char separator)
    {
        if (field is not { } column)
        {
            return rows.ConvertAll(row => new VectorFeature(row.Wkb, null));
        }

        bool IsNumber(string cell) => TypedText.Number(cell, separator) is not null;
        string[] cells = [.. rows.Where(row => row.Wkb is not null).Select(row => row.Values[column])];
        bool areNumbers = cells.Any(IsNumber) && cells.All(cell => TypedText.IsMissing(cell) || IsNumber(cell));
        string Value(string cell) =>
            areNumbers && TypedText.IsMissing(cell) ? ""
            : TypedText.Number(cell, separator) is { } whole && double.IsInteger(whole) ? $"{whole:0}"
            : cell;
        return rows.ConvertAll(row => new VectorFeature(row.Wkb, Value(row.Values[column])));
    }

    private static string Shortened(string cell) =>
        (cell.Length > 40 ? $"{cell[..40]}..." : cell).ReplaceLineEndings(" ");
}
