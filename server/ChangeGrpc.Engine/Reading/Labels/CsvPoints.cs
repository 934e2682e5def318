using System.Text;
using System.Text.Unicode;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Microsoft.VisualBasic.FileIO;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>
/// A table of points as people and spreadsheets save it: in any usual encoding, separator and decimal mark.
/// </summary>
/// <param name="Fields">The columns other than the coordinates.</param>
/// <param name="AreDegrees">Whether the columns are named as longitude and latitude.</param>
internal sealed record CsvPoints(
    string[] Fields, List<((double X, double Y)? Place, string[] Values)> Rows, bool AreDegrees)
{
    private const long LargestFile = 256 << 20;
    private const int MostTitleLines = 20;

    private static readonly (string X, string Y)[] Columns =
    [
        ("x", "y"), ("easting", "northing"), ("east", "north"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"),
        ("longitude", "latitude"),
    ];

    /// <summary>Whether a file is to be read as such a table: by its name, or by a header with coordinates.</summary>
    public static bool Is(DataFile file)
    {
        if (!File.Exists(file.Path))
        {
            return false;
        }

        using var stream = File.OpenRead(file.Path);
        byte[] start = new byte[2048];
        return Path.GetExtension(file.Name).ToLowerInvariant() is ".csv" or ".tsv" or ".txt"
            || (Decode(start.AsSpan(0, stream.ReadAtLeast(start, start.Length, false))) is var text
                && !text.Contains('\0') && !text.Contains('{') && FindHeader(text) is not null);
    }

    public static CsvPoints Read(DataFile file) => new FileInfo(file.Path).Length <= LargestFile
        ? Parse(File.ReadAllBytes(file.Path), file.Name)
        : throw new InvalidInputException(
            Reasons.LimitExceeded, $"'{file.Name}' is larger than {LargestFile >> 20} MB.");

    public static CsvPoints Parse(ReadOnlySpan<byte> bytes, string name)
    {
        InvalidInputException Refusal(string problem) => new(Reasons.FileUnreadable, $"'{name}' {problem}.");
        string text = Decode(bytes);
        var (line, separator, heads, x, y) = FindHeader(text) ?? throw Refusal(
            "has no header with the columns x and y, easting and northing, or longitude and latitude");
        int[] others =
        [
            .. Enumerable.Range(0, heads.Length)
            .Where(column => column != x && column != y && heads[column].Length > 0),
        ];
        var points = new CsvPoints(
            [.. others.Select(column => heads[column])],
            [],
            heads[y].StartsWith("lat", StringComparison.OrdinalIgnoreCase));
        using var parser = Parser(string.Join('\n', text.Split('\n').Skip(line + 1)), separator);
        while (!parser.EndOfData)
        {
            long number = line + 1 + parser.LineNumber;
            string[] cells = Cells(parser) ?? throw Refusal($"has an unclosed quote in line {number}");
            if (cells.Skip(heads.Length).Any(cell => cell.Length > 0))
            {
                throw Refusal(
                    $"has more cells than columns in line {number}. If commas are its decimal marks, "
                    + "save it with semicolons between the cells");
            }

            string Cell(int column) => column < cells.Length ? cells[column] : "";
            double Coordinate(int column) =>
                Number(Cell(column), separator) ?? throw Refusal(
                    $"has '{Cell(column)}' for {heads[column]} in line {number}, which is not clearly a number");
            if (cells.Any(cell => cell.Length > 0))
            {
                string[] values =
                [
                    .. others.Select(column => Number(Cell(column), separator) is { } whole && double.IsInteger(whole)
                        ? $"{whole:0}"
                        : Cell(column)),
                ];
                points.Rows.Add((Cell(x) + Cell(y) == "" ? null : (Coordinate(x), Coordinate(y)), values));
            }
        }

        return points;
    }

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A').Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>The first line that names both coordinates; whatever stands above it is a title.</summary>
    private static (int Line, char Separator, string[] Heads, int X, int Y)? FindHeader(string text)
    {
        foreach (var (number, line) in text.Split('\n', MostTitleLines + 1).Take(MostTitleLines).Index())
        {
            foreach (char separator in ";\t|,")
            {
                using var parser = Parser(line, separator);
                string[] heads = (parser.EndOfData ? null : Cells(parser)) ?? [];
                int Find(string name) =>
                    Array.FindIndex(heads, head => head.Equals(name, StringComparison.OrdinalIgnoreCase));
                foreach (var (x, y) in Columns.Where(pair => Find(pair.X) >= 0 && Find(pair.Y) >= 0))
                {
                    return (number, separator, heads, Find(x), Find(y));
                }
            }
        }

        return null;
    }

    private static TextFieldParser Parser(string text, char separator) =>
        new(new StringReader(text)) { Delimiters = [$"{separator}"], HasFieldsEnclosedInQuotes = true };

    private static string[]? Cells(TextFieldParser parser)
    {
        try
        {
            return parser.ReadFields() ?? [];
        }
        catch (MalformedLineException)
        {
            return null;
        }
    }

    /// <summary>
    /// A number with either decimal mark and any grouping; null for other text, and for what could be read two ways.
    /// </summary>
    private static double? Number(string text, char separator)
    {
        text = string.Concat(text.Where(sign => !char.IsWhiteSpace(sign) && sign is not ('\'' or '’')))
            .Replace('−', '-');
        int last = text.LastIndexOfAny(['.', ',']);
        if (last < 0)
        {
            return ParameterText.Number(text);
        }

        // "500,123" among commas may be a thousand times "500.123". A mark that repeats only groups.
        bool isAlone = text.Count(sign => sign is '.' or ',') == 1;
        if (isAlone && text[last] == ',' && separator == ',' && text.Length - last == 4)
        {
            return null;
        }

        string[] groups = (text.IndexOf(text[last]) == last ? text[..last] : text).Split('.', ',');
        string fraction = text.IndexOf(text[last]) == last ? $".{text[(last + 1)..]}" : "";
        return groups.Skip(1).All(group => group.Length == 3)
            ? ParameterText.Number(string.Concat(groups) + fraction)
            : null;
    }
}
