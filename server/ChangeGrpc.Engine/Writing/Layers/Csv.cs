using System.Globalization;
using ChangeGrpc.Engine.Running;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>Writes tables in which users' text stays text, also in a spreadsheet.</summary>
internal static class Csv
{
    /// <param name="rows">Of strings, whole numbers, doubles, or null for an empty cell.</param>
    public static void Write(string file, IEnumerable<IEnumerable<object?>> rows, Run run)
    {
        using var table = new StreamWriter(run.Outputs.PathOf(file)) { NewLine = "\n" };
        foreach (var row in rows)
        {
            table.WriteLine(string.Join(',', row.Select(Cell)));
        }
    }

    private static string? Cell(object? value) => value switch
    {
        string text => Quote(
            text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !int.TryParse(text, out _) ? $"'{text}" : text),
        0.0 => "0",
        double number => number.ToString("0.######", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(",;\"\r\n") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
