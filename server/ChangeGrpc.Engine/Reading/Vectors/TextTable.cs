using System.Text;
using System.Text.Unicode;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Microsoft.VisualBasic.FileIO;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>A table as people and spreadsheets save it: in any usual encoding, separator and decimal mark.</summary>
internal static class TextTable
{
    private const long LargestFile = 256 << 20;

    /// <summary>Whether a file is to be read as such a table: by its name, or by a header with places.</summary>
    public static bool Is(DataFile file)
    {
        bool isNamedSo = Path.GetExtension(file.Name).ToLowerInvariant() is ".csv" or ".tsv" or ".txt";
        if (!File.Exists(file.Path))
        {
            return false;
        }

        using var stream = File.OpenRead(file.Path);
        Span<byte> start = new byte[2048];
        start = start[..stream.ReadAtLeast(start, start.Length, false)];

        // A layer that QGIS exported keeps the name of the table that it was made from.
        return !start.StartsWith("SQLite format 3\0"u8) && (isNamedSo
            || (Decode(start) is var text && !text.Contains('\0') && text.TrimStart() is not ['{' or '<' or '\x1E', ..]
                && FindHeader(text) is not null));
    }

    public static FeatureLayer Read(DataFile file) =>
        !File.Exists(file.Path) ? throw RasterFiles.Missing(file)
        : new FileInfo(file.Path).Length <= LargestFile ? Parse(File.ReadAllBytes(file.Path), file)
        : throw new InvalidInputException(
            Reasons.LimitExceeded, $"'{file.Name}' is larger than {LargestFile >> 20} MB.");

    public static FeatureLayer Parse(ReadOnlySpan<byte> bytes, DataFile file)
    {
        string text = Decode(bytes);
        var (header, separator) = FindHeader(text) ?? throw FeatureTable.WithoutHeader(file);
        string body = text.Split('\n', header.Row + 2).ElementAtOrDefault(header.Row + 1) ?? "";
        return FeatureTable.Read(file, "", header, Rows(body, separator, header.Row + 1, file), separator);
    }

    private static IEnumerable<(string Place, string[] Cells)> Rows(
        string body, char separator, int linesAbove, DataFile file)
    {
        using var parser = Parser(body, separator);
        while (!parser.EndOfData)
        {
            string place = $"line {linesAbove + parser.LineNumber}";
            string[] cells = Cells(parser) ?? throw FeatureTable.Refusal(file, $"has an unclosed quote in {place}");
            yield return (place, cells);
        }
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

    /// <summary>The separator is the one that gives a header with the most columns.</summary>
    private static (TableHeader Header, char Separator)? FindHeader(string text)
    {
        string[] lines = [.. text.Split('\n', TableHeader.RowsSearched + 1).Take(TableHeader.RowsSearched)];
        (TableHeader Header, char Separator)? best = null;
        foreach (char separator in "\t;|,")
        {
            if (TableHeader.Find([.. lines.Select(line => Split(line, separator))]) is { } header
                && header.Heads.Length > (best?.Header.Heads.Length ?? 0))
            {
                best = (header, separator);
            }
        }

        return best;
    }

    private static string[] Split(string line, char separator)
    {
        using var parser = Parser(line, separator);
        return (parser.EndOfData ? null : Cells(parser)) ?? [];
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
}
