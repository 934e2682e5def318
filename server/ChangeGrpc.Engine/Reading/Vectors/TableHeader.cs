using System.Text.RegularExpressions;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>The header of a table, and the columns that say where each row is. What stands above is a title.</summary>
/// <param name="Row">Its place among the rows; -1 for a bare list of geometries.</param>
/// <param name="Y">The column of the second coordinate; null if <paramref name="X"/> holds whole geometries.</param>
/// <param name="AreDegrees">Whether the columns are named as longitude and latitude.</param>
internal sealed partial record TableHeader(int Row, string[] Heads, int X, int? Y, bool AreDegrees)
{
    public const int RowsSearched = 40;

    private static readonly (string X, string Y)[] Pairs =
    [
        ("x", "y"), ("easting", "northing"), ("east", "north"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"),
        ("longitude", "latitude"), ("longitud", "latitud"), ("rechtswert", "hochwert"),
    ];

    /// <summary>Words that go with the name of a coordinate, as in POINT_X, lat_dd or decimalLatitude.</summary>
    private static readonly string[] Qualifiers =
        ["point", "coord", "coordinate", "decimal", "dd", "deg", "degrees", "gps", "utm", "wgs84", "m"];

    private static readonly string[] GeometryHeads =
        ["wkt", ".geo", "geojson", "geometry", "geom", "the_geom", "wkt_geom", "wkb_geometry"];

    /// <returns>Null if no row near the top is such a header.</returns>
    public static TableHeader? Find(IReadOnlyList<string[]> rows)
    {
        string[][] top = [.. rows.Take(RowsSearched)];
        var coordinates = OfCoordinates(top);
        var geometries = OfGeometries(top);

        // Beside polygons, coordinates are only their centres. Beside points they say more of their system.
        return coordinates is null || (geometries is { } column && column.Row == coordinates.Row
            && top.Any(row => CellGeometry.IsMoreThanPoint(row.ElementAtOrDefault(column.X) ?? "")))
            ? geometries
            : coordinates;
    }

    private static TableHeader? OfCoordinates(string[][] rows)
    {
        foreach (var (number, heads) in rows.Index())
        {
            // A plain name comes before a qualified one.
            foreach (string[] names in (string[][])[[.. heads.Select(Lower)], [.. heads.Select(Bare)]])
            {
                foreach (var (x, y) in Pairs.Where(pair => names.Contains(pair.X) && names.Contains(pair.Y)))
                {
                    return new TableHeader(
                        number, heads, Array.IndexOf(names, x), Array.IndexOf(names, y), y is ['l', 'a', 't', ..]);
                }
            }
        }

        return null;
    }

    /// <summary>A column of geometries is known by what it holds, or else by its name.</summary>
    private static TableHeader? OfGeometries(string[][] rows)
    {
        foreach (var (number, cells) in rows.Index())
        {
            int column = Array.FindIndex(cells, CellGeometry.IsOne);
            int above = column < 0 ? -1 : HeadAmong([.. rows[..number].Select(row => row.ElementAtOrDefault(column))]);
            if (above >= 0 || (column == 0 && cells.Length == 1))
            {
                return new TableHeader(above, above >= 0 ? rows[above] : [""], column, null, false);
            }
        }

        return rows.Select((heads, number) => new TableHeader(
                number, heads, Array.FindIndex(heads, head => GeometryHeads.Contains(Lower(head))), null, false))
            .FirstOrDefault(header => header.X >= 0);
    }

    /// <summary>Of the cells above the first geometry, the head. Under it may be blanks or damaged ones.</summary>
    private static int HeadAmong(string?[] cells) =>
        Array.FindIndex(cells, cell => GeometryHeads.Contains(Lower(cell ?? ""))) is >= 0 and int named
            ? named
            : Array.FindLastIndex(cells, cell => cell is not null && !TypedText.IsMissing(cell)
                && !(cell.AsSpan().ContainsAny('(', '{') && cell.Any(char.IsDigit)));

    private static string Lower(string head) => head.ToLowerInvariant();

    /// <summary>A head without its unit and its qualifiers.</summary>
    private static string Bare(string head) => head.Length > 64 ? "" : string.Concat(
        Word().Matches(head.Split('(', '[')[0]).Select(word => Lower(word.Value)).Except(Qualifiers)) switch
    {
        "xcoord" => "x",
        "ycoord" => "y",
        var name => name,
    };

    [GeneratedRegex(@"\p{Lu}?[\p{Ll}\d]+|[\p{L}\d]+")]
    private static partial Regex Word();
}
