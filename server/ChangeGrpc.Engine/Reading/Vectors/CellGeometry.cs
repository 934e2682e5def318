using System.Buffers.Binary;
using System.Text.Json;
using System.Text.RegularExpressions;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>A geometry in a cell: WKT, GeoJSON, or WKB in hexadecimal, with PostGIS's SRID or without.</summary>
/// <param name="Wkb">Null if it is empty.</param>
/// <param name="Epsg">The code of its coordinate system, if it names one.</param>
internal sealed partial record CellGeometry(byte[]? Wkb, int? Epsg)
{
    private const uint HasSrid = 0x2000_0000;

    /// <summary>Whether a cell looks like a geometry, from end to end.</summary>
    public static bool IsOne(string cell) =>
        (Wkt().IsMatch(cell) && cell[^1] is ')' or 'Y' or 'y') || Hexadecimal().IsMatch(cell)
            || (cell is ['{', .., '}'] && cell.Contains("\"coordinates\"", StringComparison.Ordinal));

    public static bool IsMoreThanPoint(string cell) =>
        IsOne(cell) && Parse(cell) is { Wkb: [_, not (1 or 4), ..] };

    /// <returns>Null if the cell is no geometry.</returns>
    public static CellGeometry? Parse(string cell)
    {
        cell = cell.Replace('\u00A0', ' ');
        try
        {
            if (cell.StartsWith('{'))
            {
                using var json = JsonDocument.Parse(cell);
                return new CellGeometry(StraightGeometry.FromWkt(AsWkt(json.RootElement)), null);
            }

            return Wkt().Match(cell) is { Success: true, Groups: var groups }
                ? new CellGeometry(
                    StraightGeometry.FromWkt(cell[groups["kind"].Index..].ReplaceLineEndings(" ")),
                    groups["srid"].Success && int.Parse(groups["srid"].Value) is > 0 and int code ? code : null)
                : Hexadecimal().IsMatch(cell) ? FromWkb(Convert.FromHexString(cell)) : null;
        }
        catch (Exception failure) when (
            failure is FormatException or JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return null;
        }
    }

    private static CellGeometry FromWkb(byte[] wkb)
    {
        bool isLittleEndian = wkb[0] == 1;
        uint Word(int at) => isLittleEndian
            ? BinaryPrimitives.ReadUInt32LittleEndian(wkb.AsSpan(at))
            : BinaryPrimitives.ReadUInt32BigEndian(wkb.AsSpan(at));
        if ((Word(1) & HasSrid) == 0)
        {
            return new CellGeometry(StraightGeometry.FromWkb(wkb), null);
        }

        wkb[isLittleEndian ? 4 : 1] ^= (byte)(HasSrid >> 24);
        return new CellGeometry(
            StraightGeometry.FromWkb([.. wkb[..5], .. wkb[9..]]), (int)Word(5) is > 0 and int code ? code : null);
    }

    /// <summary>GDAL's own reader of GeoJSON is not used, since it would follow a "crs" to a file or a URL.</summary>
    private static string AsWkt(JsonElement json)
    {
        string kind = json.ValueKind == JsonValueKind.Null ? "" : json.GetProperty("type").GetString() ?? "?";
        return kind switch
        {
            "" => "POINT EMPTY",
            "Feature" => AsWkt(json.GetProperty("geometry")),
            "FeatureCollection" => "GEOMETRYCOLLECTION" + List(json.GetProperty("features"), AsWkt),
            "GeometryCollection" => "GEOMETRYCOLLECTION" + List(json.GetProperty("geometries"), AsWkt),
            "Point" => json.GetProperty("coordinates") is var point && point.GetArrayLength() > 0
                ? $"POINT({Coordinates(point)})"
                : "POINT EMPTY",

            // Earth Engine writes this, which is not in the standard.
            "LinearRing" => "LINESTRING" + Coordinates(json.GetProperty("coordinates")),
            "MultiPoint" or "LineString" or "MultiLineString" or "Polygon" or "MultiPolygon" =>
                kind + Coordinates(json.GetProperty("coordinates")),
            _ => throw new FormatException(),
        };
    }

    private static string Coordinates(JsonElement array) =>
        array.GetArrayLength() >= 2 && array[0].ValueKind == JsonValueKind.Number
            ? $"{array[0].GetDouble():R} {array[1].GetDouble():R}"
            : List(array, Coordinates);

    private static string List(JsonElement array, Func<JsonElement, string> item) =>
        array.GetArrayLength() == 0 ? " EMPTY" : $"({string.Join(',', array.EnumerateArray().Select(item))})";

    [GeneratedRegex(
        @"^(SRID=(?<srid>[0-9]{1,8});\s*)?(?<kind>(MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|CURVEPOLYGON"
            + @"|CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE|MULTISURFACE|POLYHEDRALSURFACE|TIN|TRIANGLE)"
            + @" ?(ZM?|M)?\s*(\([\s(]*([-+.0-9]|[A-Z]+[ZM ]*\()|EMPTY$)",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Wkt();

    /// <summary>The byte order, and a type whose middle bytes are as they must be.</summary>
    [GeneratedRegex("^(01[0-9A-F]{4}00|00[0-9A-F]{2}00)[0-9A-F]{34,}$", RegexOptions.IgnoreCase)]
    private static partial Regex Hexadecimal();
}
